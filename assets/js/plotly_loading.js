// Dash loads Plotly when the first chart appears, which takes about a second. A page with no chart can load it ahead.
window.brinkwatch = window.brinkwatch || {};

(() => {
  let library, loading;

  Object.defineProperty(window, "Plotly", {
    configurable: true,
    // Dash awaits what it finds here, so a promise keeps it from loading a second copy.
    get: () => library ?? loading,
    set: (loaded) => {
      if (loaded && loaded !== library) loaded.react = brinkwatch.quicken(loaded.react);
      library = loaded;
    },
  });

  const load = () => {
    if (window.Plotly || document.querySelector(`script[src="${_dashPlotlyJSURL}"]`)) return;
    const script = Object.assign(document.createElement("script"), { src: _dashPlotlyJSURL });
    loading = new Promise((onload, onerror) => Object.assign(script, { onload, onerror }));
    // After a failure Dash tries for itself.
    loading.catch(() => (loading = undefined));
    document.body.append(script);
  };

  brinkwatch.loadPlotlyWhenIdle = () => setTimeout(() => (window.requestIdleCallback ?? setTimeout)(load), 500);
})();
