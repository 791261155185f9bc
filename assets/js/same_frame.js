// Where a new figure differs from the last only in its values, Plotly redraws the traces and keeps the axes and the
// legend, which halves the work.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const CELL_VALUES = ["z", "zmin", "zmax", "text", "hovertext"];
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const frames = new WeakMap();

  const without = (object, keys) => Object.entries(object).filter(([key]) => !keys.includes(key));

  // The values that can change without moving an axis or a colour bar.
  const valuesOf = (trace, layout) => {
    if (trace.type === "heatmap") return trace.showscale === false ? CELL_VALUES : [];
    const axis = layout[`yaxis${(trace.yaxis ?? "").slice(1)}`];
    return trace.type === "scatter" && axis?.range && !axis.autorange ? ["y"] : [];
  };

  // The title is no part of it, since the card shows that.
  const frameOf = ({ data, layout }) => {
    if (!data.some((trace) => valuesOf(trace, layout).length)) return null;
    return JSON.stringify([without(layout, ["title"]), data.map((trace) => without(trace, valuesOf(trace, layout)))]);
  };

  // Call it once for each figure, before Plotly writes into it.
  brinkwatch.keepsFrame = (plot, figure) => {
    const [before, now] = [frames.get(plot), frameOf(figure)];
    frames.set(plot, now);
    // A hidden tab runs no animation frames, and a legend that was clicked has to be drawn again.
    return now !== null && now === before && !document.hidden && plot.data?.every((trace) => !("visible" in trace));
  };

  // `whenRead` runs once Plotly has taken its values from `data`, just before it draws them.
  brinkwatch.drawTraces = async (plot, data, whenRead) => {
    plot.data = data;
    const read = new Promise((done) => plot.once("plotly_transitioning", () => done(whenRead())));
    const animated = Plotly.animate(plot, { data: data.map(() => ({})) }, AT_ONCE);
    await Promise.race([read, animated]);
    // `animate` recalculates every trace, but repaints only lines and markers.
    if (data.some((trace) => trace.type !== "scatter")) plot._fullLayout._basePlotModules.forEach((base) => base.plot(plot));
    plot.emit("plotly_afterplot");
    brinkwatch.copyHeadings();
    await animated;
    return plot;
  };
})();
