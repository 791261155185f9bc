// Draws a dragged slider's figure. Where it differs from the last only in its lines' values, Plotly.animate keeps the
// axes and the legend, which halves the work. Any other figure, and any failure, goes to Dash as usual.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

  // New values cannot move an axis that has a range.
  const canMove = (trace, layout) => {
    const axis = layout[`yaxis${(trace.yaxis ?? "").slice(1)}`];
    return trace.type === "scatter" && Boolean(axis?.range) && !axis.autorange;
  };

  // The title is no part of it, since the card shows that.
  const frameOf = ({ data, layout }) =>
    JSON.stringify([{ ...layout, title: null }, data.map((trace) => (canMove(trace, layout) ? { ...trace, y: null } : trace))]);

  // Parsing a history's dates is half of each redraw, so Plotly is given them parsed. It reads a Date by the local
  // clock, and where a clock change skips midnight the text stays.
  const parsed = new Map();
  const asDate = (text) => {
    if (!parsed.has(text)) {
      const date = new Date(`${text}T00:00`);
      parsed.set(text, date.getHours() === 0 && date.getDate() === Number(text?.slice?.(8)) ? date : text);
    }
    return parsed.get(text);
  };

  const changesTo = (trace, layout) => ({
    ...(canMove(trace, layout) && { y: Array.from(brinkwatch.decoded(trace.y)) }),
    ...(layout.xaxis?.type === "date" && !trace.xaxis && Array.isArray(trace.x) && { x: trace.x.map(asDate) }),
  });

  // `frames` holds, by id, what this drag last drew. Returns whether the figure was drawn.
  brinkwatch.drawInSameFrame = async (id, figure, frames) => {
    const plot = document.getElementById(id).querySelector(".js-plotly-plot");
    const [before, now] = [frames.get(id), frameOf(figure)];
    frames.set(id, now);
    if (before !== now || plot?.data?.length !== figure.data.length || document.hidden) return false;
    try {
      const data = figure.data.map((trace) => changesTo(trace, figure.layout));
      // Its promise waits for further animation frames, though the lines are drawn by the time of this event.
      const drawn = new Promise((done) => plot.once("plotly_transitioned", done));
      await Promise.race([drawn, Plotly.animate(plot, { data }, AT_ONCE)]);
      plot.layout.title = figure.layout.title;
      plot.emit("plotly_afterplot");
      brinkwatch.copyHeadings();
      return true;
    } catch {
      return false;
    }
  };
})();
