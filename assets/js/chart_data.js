// The numbers behind a chart, as CSV.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const item = (values, index) => (typeof values === "object" ? values?.[index] : undefined);

  const intervalOf = (trace, index) => {
    const letter = ["x", "y"].find((letter) => trace[`error_${letter}`]?.array);
    if (!letter || trace.meta?.intervals === false) return [];
    const [value, { array, arrayminus }] = [trace[letter][index], trace[`error_${letter}`]];
    return [value - (arrayminus ?? array)[index], value + array[index]];
  };

  const rowsOf = (plot, trace) => {
    const cell = (letter, value) => {
      const axis = plot._fullLayout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`];
      return axis?.type === "date" && typeof value === "number" ? new Date(value).toISOString().slice(0, 10) : value;
    };
    if (trace.type === "treemap") {
      return trace.labels.map((label, i) => [trace.name, label, trace.values[i], trace.text[i]]).filter((row) => row[2]);
    }
    const [x, y] = [trace.x ?? [], trace.y ?? []];
    const label = (at) => at(trace.hovertext) ?? at(trace.text);
    if (typeof trace.z?.[0] === "object") {
      return trace.z.flatMap((line, j) =>
        Array.from(line, (z, i) => {
          const note = label((texts) => item(item(texts, j), i))?.replaceAll("<br>", "; ");
          return [trace.name, cell("x", x[i] ?? i), cell("y", y[j] ?? j), z, note];
        }),
      );
    }
    return Array.from({ length: Math.max(x.length, y.length) }, (_, i) => {
      const detail = trace.z?.[i] ?? label((texts) => item(texts, i));
      return [trace.name, cell("x", x[i]), cell("y", y[i]), detail, ...intervalOf(trace, i)];
    });
  };

  const quoted = (value) => {
    if (typeof value === "string") return `"${brinkwatch.inert(brinkwatch.plain(value)).replaceAll('"', '""')}"`;
    return value == null || Number.isNaN(value) ? "" : value;
  };

  brinkwatch.csvOf = (plot) => {
    const { layout, _fullLayout: full, _fullData: traces } = plot;
    const name = (axis, otherwise) =>
      (layout.scene ?? layout)[axis]?.title?.text ?? ((full.scene ?? full)[axis]?.type === "date" ? "Date" : otherwise);
    const rows = traces.flatMap((trace) => rowsOf(plot, trace));
    const hasGrid = traces.some((trace) => typeof trace.z?.[0] === "object");
    const header = [
      ...["Series", name("xaxis", "x"), layout.yaxis2 ? "Value" : name("yaxis", "y")],
      ...(hasGrid ? [name("zaxis", "Value"), "Detail"] : ["Detail"]),
      ...(rows.some((row) => row.length > 5) ? ["Lower end", "Upper end"] : []),
    ];
    const lines = [header, ...rows, [], [layout.title?.text], [layout.title?.subtitle?.text]];
    return `\ufeff${lines.map((line) => line.map(quoted).join(",")).join("\r\n")}`;
  };
})();
