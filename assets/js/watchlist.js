// The watchlist grid's cells, and its download.
window.brinkwatch = window.brinkwatch || {};

Object.assign((window.dashAgGridFunctions ??= {}), {
  scaled: (value, scale) => (value == null ? null : value * scale),
  byNotch: (a, b, rowA, rowB) => (rowA.data.notch ?? 99) - (rowB.data.notch ?? 99),
  byGradeNotch: (a, b, rowA, rowB) => (rowA.data.grade_notch ?? 99) - (rowB.data.grade_notch ?? 99),
  byImpliedNotch: (a, b, rowA, rowB) => (rowA.data.implied_notch ?? 99) - (rowB.data.implied_notch ?? 99),
});

Object.assign((window.dashAgGridComponentFunctions ??= {}), {
  FirmLink: ({ data }) =>
    React.createElement(
      "a",
      { href: brinkwatch.linkTo("/firm", { firm: data.firm }), "data-inside": "", className: "firm-link", tabIndex: -1 },
      React.createElement("span", null, data.name),
      data.name === data.firm ? null : React.createElement("small", null, data.firm),
    ),

  Sector: ({ data }) =>
    React.createElement(
      "div",
      { className: "two-lines" },
      React.createElement("span", null, data.sector),
      data.sector_rank && data.sector_firms > 2
        ? React.createElement("small", null, `rank ${data.sector_rank} of ${data.sector_firms}`)
        : null,
    ),

  Badges: ({ data }) =>
    React.createElement(
      "div",
      { className: "badges" },
      ...data.badges.map((words) => React.createElement("span", { "data-badge": words }, words)),
    ),

  // Values are powers of ten. The scale spans at least one, so that noise does not look like a trend.
  Sparkline: ({ value }) => {
    const known = value.map((power, month) => [month, power]).filter(([, power]) => power != null);
    if (known.length < 2) return null;
    const powers = known.map(([, power]) => power);
    const [low, high] = [Math.min(...powers), Math.max(...powers)];
    const height = (power) => 14 - (24 * (power - (low + high) / 2)) / Math.max(high - low, 1);
    const points = known.map(([month, power]) => `${2 + 5.5 * month},${height(power)}`).join(" ");
    const label = powers.at(-1) > powers[0] ? "Higher than at the start" : "No higher than at the start";
    return React.createElement(
      "svg",
      { width: 70, height: 28, role: "img", "aria-label": label },
      React.createElement("polyline", { points, fill: "none", stroke: "#1c2733", strokeWidth: 1.5 }),
    );
  },
});

brinkwatch.openFirm = (firm) => {
  if (location.pathname === "/") brinkwatch.go(brinkwatch.linkTo("/firm", { firm }));
};

document.addEventListener("keydown", (event) => {
  const row = event.key === "Enter" && event.target.closest(".watchlist .ag-row");
  if (row) row.querySelector(".firm-link")?.click();
});

brinkwatch.downloadGrid = async (id, fileName) => {
  const grid = await dash_ag_grid.getApiAsync(id);
  const columnKeys = grid.getColumns().filter((column) => column.getColId() !== "trend");
  grid.exportDataAsCsv({ fileName, columnKeys, processCellCallback: ({ value }) => brinkwatch.inert(value) });
};
