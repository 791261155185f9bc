// Dash loads Plotly when the first chart appears, which takes about a second, unless the page already has it.
// So a page with no chart loads it ahead. If that fails, or comes too late, Dash loads its own.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const SOURCE = "/_plotly.js";
  const isWanted = () => !window.Plotly && !document.querySelector(`.chart-card, script[src="${SOURCE}"]`);

  const load = async () => {
    // Downloaded before it is run, so that a chart which opens meanwhile does not end up with two copies.
    if (isWanted()) await (await fetch(SOURCE)).arrayBuffer();
    if (isWanted()) document.body.append(Object.assign(document.createElement("script"), { src: SOURCE }));
  };

  brinkwatch.loadPlotlyWhenIdle = () =>
    setTimeout(() => (window.requestIdleCallback ?? setTimeout)(() => load().catch(() => {})), 500);
})();
