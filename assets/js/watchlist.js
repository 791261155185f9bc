// The watchlist grid's cells, and its download.
window.brinkwatch = window.brinkwatch || {};

// "Société" is found by "societe", and "Kohl's" by "kohls".
brinkwatch.searchable = (value) =>
  typeof value === "string" ? value.normalize("NFKD").replace(/[\u0300-\u036f'’]/g, "").replace(/ø/gi, "o").replace(/ł/gi, "l") : "";

Object.assign((window.dashAgGridFunctions ??= {}), {
  scaled: (value, scale) => (value == null ? null : value * scale),
  searchable: brinkwatch.searchable,
  byNotch: (a, b, rowA, rowB) => (rowA.data.notch ?? 99) - (rowB.data.notch ?? 99),
  byGradeNotch: (a, b, rowA, rowB) => (rowA.data.grade_notch ?? 99) - (rowB.data.grade_notch ?? 99),
});

// A borrower that matches no firm has no page but the book's.
brinkwatch.pageOf = (data) =>
  data.is_matched === false ? brinkwatch.linkTo("/book", { tab: "positions" }) : brinkwatch.linkTo("/firm", { firm: data.firm });

Object.assign((window.dashAgGridComponentFunctions ??= {}), {
  FirmLink: ({ data }) =>
    React.createElement(
      "a",
      { href: brinkwatch.pageOf(data), "data-inside": "", className: "firm-link", tabIndex: -1 },
      React.createElement("span", null, data.name),
      data.name === data.firm ? null : React.createElement("small", null, data.firm),
    ),

  Grade: ({ data }) =>
    React.createElement(
      "div",
      { className: "two-lines" },
      React.createElement("span", null, data.grade),
      data.model_grade && data.model_grade !== data.grade ? React.createElement("small", null, `model: ${data.model_grade}`) : null,
    ),

  // On a narrow screen this is the only column, and `card-head` stands in for the others.
  Reasons: ({ data }) => {
    const el = React.createElement;
    const link = (href, words) => el("a", { href, "data-inside": "" }, words);
    const told = (data.told ?? []).map(({ badge, words, urgency, seen, tab }) =>
      el(
        "p",
        { className: seen ? "is-seen" : "" },
        el("span", { className: "tag", "data-urgency": urgency, title: words }, badge),
        el(
          "span",
          { className: "words" },
          ` ${words.startsWith(badge) ? words.slice(badge.length) : words} `,
          tab && data.is_matched ? link(brinkwatch.linkTo("/decision", { firm: data.firm, tab }), `Open the ${tab}`) : null,
          seen ? el("small", null, ` ${seen}`) : null,
        ),
      ),
    );
    const flags = (data.flags ?? []).map((words) => el("span", { className: "tag", title: data.notes }, words));
    const figures = [data.grade, data.real_world_pd_text, data.exposure_text].filter((text) => /\w/.test(text ?? ""));
    const noteLink = data.is_matched ? brinkwatch.linkTo("/firm", { firm: data.firm, tab: "notes" }) : brinkwatch.pageOf(data);
    const button = { className: "btn btn-sm btn-outline-secondary", "data-write": "review-mark", "data-about": JSON.stringify(data.mark) };
    return el(
      "div",
      { className: "reasons" },
      el("div", { className: "card-head" }, link(brinkwatch.pageOf(data), data.name), el("span", null, figures.join(" · "))),
      el("div", { className: "told" }, ...told, flags.length ? el("p", null, ...flags) : null, data.note ? el("p", { className: "latest-note" }, data.note) : null),
      data.mark ? el("div", { className: "actions" }, link(noteLink, "Note"), el("button", button, data.mark.undo ? "Undo seen" : "Mark seen")) : null,
    );
  },

  Sector: ({ data }) =>
    React.createElement(
      "div",
      { className: "two-lines" },
      React.createElement("span", null, data.sector),
      data.sector_rank && data.sector_firms > 2
        ? React.createElement("small", null, `rank ${data.sector_rank} of ${data.sector_firms}`)
        : null,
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

brinkwatch.openRow = async (id, firm) => {
  const row = (await dash_ag_grid.getApiAsync(id)).getRowNode(firm);
  if (row && location.pathname === "/") brinkwatch.go(brinkwatch.pageOf(row.data));
};

// In the reasons' cell, Enter presses its button; anywhere else in a row, it opens the firm.
document.addEventListener("keydown", ({ key, target }) => {
  const cell = key === "Enter" && target.matches?.(".watchlist .ag-cell") && target;
  if (cell) (cell.querySelector("[data-write]") ?? cell.closest(".ag-row").querySelector("a"))?.click();
});

(() => {
  const phone = matchMedia("(max-width: 980px)");
  let fitAgain = () => {};
  phone.addEventListener("change", () => fitAgain());
  brinkwatch.fitColumns = async (id, columns) => {
    const grid = await dash_ag_grid.getApiAsync(id);
    const others = columns.filter(({ field, hide }) => !hide && field !== "why").map(({ field }) => field);
    fitAgain = () => {
      if (grid.isDestroyed()) return;
      grid.setColumnsVisible(others, !phone.matches);
      // Rows that have only moved are not measured again unless they are drawn again.
      grid.redrawRows();
    };
    // The grid takes its new rows and columns a moment after Dash has told of them.
    setTimeout(() => fitAgain(), 50);
  };
})();

brinkwatch.downloadGrid = async (id, fileName) => {
  const grid = await dash_ag_grid.getApiAsync(id);
  const columnKeys = grid.getColumns().filter((column) => column.getColId() !== "trend");
  grid.exportDataAsCsv({ fileName, columnKeys, processCellCallback: ({ value }) => brinkwatch.inert(value) });
};
