// The numbers behind a chart, as CSV.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const item = (values, index) => (typeof values === "object" ? values?.[index] : undefined);

  const TYPES = {
    f8: Float64Array, f4: Float32Array, i4: Int32Array, u4: Uint32Array,
    i2: Int16Array, u2: Uint16Array, i1: Int8Array, u1: Uint8Array,
  };

  // Plotly sends an array of numbers as {dtype, bdata, shape}, with its bytes in base64.
  brinkwatch.decoded = (values) => {
    if (typeof values?.bdata !== "string") return values;
    const text = atob(values.bdata);
    const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    const flat = new TYPES[values.dtype](bytes.buffer);
    const [rows, columns] = String(values.shape ?? "").split(",").map(Number);
    return columns ? Array.from({ length: rows }, (_, j) => flat.subarray(j * columns, (j + 1) * columns)) : flat;
  };

  const withArrays = (part) =>
    Object.fromEntries(
      Object.entries(part).map(([key, value]) => [key, /^error_/.test(key) ? withArrays(value) : brinkwatch.decoded(value)]),
    );

  const intervalOf = (trace, index) => {
    const letter = ["x", "y"].find((letter) => trace[`error_${letter}`]?.array);
    if (!letter || trace.meta?.intervals === false) return [];
    const [value, { array, arrayminus }] = [trace[letter][index], trace[`error_${letter}`]];
    return [value - (arrayminus ?? array)[index], value + array[index]];
  };

  const rowsOf = (plot, trace) => {
    const cell = (letter, value) => {
      const axis = plot.layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`];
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

  const FRACTION = "fraction (0.01 is 1%)";

  // An axis may show as percent what the chart holds as a fraction.
  const unitOfAxis = (axis = {}) => {
    if (axis.type === "date") return "";
    if (/%$/.test(axis.tickformat) || /%$/.test(axis.hoverformat)) return FRACTION;
    return axis.ticksuffix?.trim() || axis.title?.text || "";
  };

  // The unit of a trace's values, and that of its other axis if this too holds fractions.
  const unitsOf = ({ layout }, trace) => {
    const [x, y] = ["x", "y"].map((letter) => unitOfAxis(layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`]));
    const across = (unit, name) => (unit === FRACTION ? `; ${name} is a ${FRACTION}` : "");
    if (trace.meta?.unit) return trace.meta.unit;
    if (typeof trace.z?.[0] === "object") {
      return (unitOfAxis(trace.colorbar) || trace.name) + across(x, "the second column") + across(y, "the third column");
    }
    return trace.orientation === "h" || !y ? x : y + across(x, "the second column");
  };

  const quoted = (value) => {
    if (typeof value === "string") return `"${brinkwatch.inert(brinkwatch.plain(value)).replaceAll('"', '""')}"`;
    return value == null || Number.isNaN(value) ? "" : value;
  };

  brinkwatch.csvOf = (plot) => {
    const [layout, traces] = [plot.layout, plot.data.map(withArrays)];
    const name = (axis, otherwise) =>
      (layout.scene ?? layout)[axis]?.title?.text ?? ((layout.scene ?? layout)[axis]?.type === "date" ? "Date" : otherwise);
    const rowsByTrace = traces.map((trace) => rowsOf(plot, trace));
    const rows = rowsByTrace.flat();
    const hasGrid = traces.some((trace) => typeof trace.z?.[0] === "object");
    const header = [
      ...["Series", name("xaxis", "x"), layout.yaxis2 ? "Value" : name("yaxis", "y")],
      ...(hasGrid ? [name("zaxis", "Value"), "Detail"] : ["Detail"]),
      ...(rows.some((row) => row.length > 5) ? ["Lower end", "Upper end"] : []),
    ];
    const withUnits = rowsByTrace.flatMap((own, index) => {
      const unit = unitsOf(plot, traces[index]);
      return own.map((row) => [...header.map((_, column) => row[column]), unit]);
    });
    const lines = [[...header, "Unit"], ...withUnits, [], [layout.title?.text], [layout.title?.subtitle?.text]];
    return `\ufeff${lines.map((line) => line.map(quoted).join(",")).join("\r\n")}`;
  };
})();
