// The files opened on the ratings pages, and how each source is read. Both pages share them, for as long as the tab.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const STORED = "brinkwatch-ratings-sources";
  const recall = () => {
    try {
      return JSON.parse(sessionStorage.getItem(STORED)) ?? {};
    } catch {
      return {};
    }
  };
  const remember = (sources) => {
    try {
      sessionStorage.setItem(STORED, JSON.stringify(sources));
    } catch {
      // Without storage, a new source still starts from the defaults.
    }
  };

  // `values` holds the value of each of the plan's options, and then the sources on offer.
  brinkwatch.followSource = (plan, source, values) => {
    const { no_update, callback_context, set_props } = dash_clientside;
    const sources = recall();
    const isNew = callback_context.triggered.some(({ prop_id }) => prop_id === `${plan.source}.value`);
    const wanted = plan.options.map(({ key, default: usual }, index) =>
      isNew ? (sources[source]?.[key] ?? usual) : (values[index] ?? null),
    );
    if (source) sources[source] = Object.fromEntries(plan.options.map(({ key }, index) => [key, wanted[index]]));
    remember(sources);

    const offered = values.at(-1) ?? [];
    const absent = Object.keys(sources).filter((key) => key.startsWith("file:") && !offered.some(({ value }) => value === key));
    if (absent.length) {
      const files = absent.map((value) => ({ value, label: value.split(":").slice(2).join(":") }));
      set_props(plan.source, { options: [...offered, ...files] });
    }
    return wanted.map((value, index) => ((value || null) === (values[index] || null) ? no_update : value));
  };
})();
