// Keeps each page's controls in the address, and carries the firm and date from page to page.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const FOLLOWING = ["firm", "date"];
  const address = () => location.pathname + location.search;
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const isBlank = (value) => value == null || value === "" || Number.isNaN(value) || (typeof value === "object" && !Object.keys(value).length);
  // The address that Dash last laid a page out for. It does not hear of the changes that keepInLink makes.
  let laidOut = address();

  const linkFrom = (search, path, changes = {}) => {
    const current = new URLSearchParams(search);
    const kept = FOLLOWING.filter((key) => current.has(key)).map((key) => [key, current.get(key)]);
    const query = new URLSearchParams({ ...Object.fromEntries(kept), ...changes }).toString();
    return path + (query ? `?${query}` : "");
  };
  brinkwatch.linkTo = (path, changes) => linkFrom(location.search, path, changes);

  // Dash lays out the page for a new address when it hears of Back or Forward.
  brinkwatch.go = (url) => {
    history.pushState(null, "", url);
    dispatchEvent(new PopStateEvent("popstate"));
    scrollTo(0, 0);
  };

  brinkwatch.markNavigation = () => {
    for (const link of document.querySelectorAll("a[data-route], a[data-home]")) {
      const { route, section } = link.dataset;
      // Among a firm's own pages the firm on screen follows, even if it was the page that picked it.
      const search = link.closest("[data-of=Firm]") ? new URL(brinkwatch.fullLink(), location).search : location.search;
      const href = linkFrom(search, route ?? "/");
      if (link.getAttribute("href") !== href) link.setAttribute("href", href);
      if (route === location.pathname) link.setAttribute("aria-current", "page");
      else if (section?.split(" ").includes(location.pathname)) link.setAttribute("aria-current", "true");
      else link.removeAttribute("aria-current");
    }
  };

  const queryFor = (controls, values) => {
    const query = new URLSearchParams(location.search);
    controls.forEach(({ key, json, default: usual }, index) => {
      const value = values[index];
      query.delete(key);
      if (json ? same(value, usual) || (isBlank(value) && isBlank(usual)) : isBlank(value) || same(value, usual)) return;
      for (const part of json ? [JSON.stringify(value)] : [value].flat()) query.append(key, part);
    });
    return query.toString();
  };

  // The address with every control in it, even one that opened on a default which later data could change.
  let latest = null;
  brinkwatch.fullLink = () => (latest?.path === location.pathname && latest.query ? `${latest.path}?${latest.query}` : address());

  // That address with one control at another value, or null if the page has no such control.
  brinkwatch.linkWith = (id, value) => {
    const position = latest?.path === location.pathname ? latest.plan.controls.findIndex((one) => one.id === id) : -1;
    return position < 0 ? null : `${latest.path}?${queryFor(latest.plan.controls, latest.values.with(position, value))}`;
  };

  // By id, each control's value as it stands on the screen.
  brinkwatch.controlValues = () => {
    const controls = latest?.path === location.pathname ? latest.plan.controls : [];
    return Object.fromEntries(controls.map(({ id, prop }) => [id, brinkwatch.valueOnScreen(id, prop)]));
  };

  // `values` holds each control's value, then what each gate holds now.
  brinkwatch.keepInLink = (plan, values) => {
    const { no_update, callback_context } = dash_clientside;
    const query = queryFor(plan.controls, values);
    const url = plan.path + (query ? `?${query}` : "");
    latest = { path: plan.path, query, plan, values };
    if (callback_context.triggered_id && location.pathname === plan.path && url !== address()) {
      // A change that only follows from another, such as a slider moved by a new firm, is the same step for Back.
      const step = brinkwatch.userActed ? "pushState" : "replaceState";
      brinkwatch.userActed = false;
      history[step](null, "", url);
    }
    brinkwatch.markNavigation();
    const gates = plan.gates.map((gate, index) => {
      const wanted = gate.reads.map((position) => values[position] ?? null);
      const held = values[plan.controls.length + index];
      return values[gate.tabs] === gate.tab && !same(wanted, held) ? wanted : no_update;
    });
    return [no_update, ...gates];
  };

  for (const name of ["pointerup", "keydown", "input", "click"]) {
    addEventListener(name, () => (brinkwatch.userActed = true), true);
  }

  const arrive = () => {
    brinkwatch.userActed = false;
    latest = null;
    if (address() === laidOut) dash_clientside.set_props("visit", { data: Date.now() });
    laidOut = address();
    dash_clientside.set_props("toast", { children: null });
    brinkwatch.markNavigation();
  };
  addEventListener("popstate", arrive);

  // Every link to one of the menu's pages is followed here, before a dcc.Link can, so that the firm and date go along.
  const follow = (event) => {
    const link = event.target.closest("a[href^='/']");
    if (!link || link.target || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (![...document.querySelectorAll("a[data-route]")].some(({ dataset }) => dataset.route === link.pathname)) return;
    event.preventDefault();
    event.stopPropagation();
    const isComplete = link.search || link.matches("[data-route], [data-inside]");
    brinkwatch.go(isComplete ? link.getAttribute("href") : brinkwatch.linkTo(link.pathname));
  };
  document.addEventListener("click", follow, true);

  document.addEventListener("click", async (event) => {
    const setter = event.target.closest("[data-set]");
    // A download must hold the comment that was left a moment ago.
    if (setter && brinkwatch.isWriting()) await brinkwatch.written();
    for (const [id, props] of Object.entries(setter ? JSON.parse(setter.dataset.set) : {})) {
      dash_clientside.set_props(id, props);
    }
    if (event.target.closest("#toast")) dash_clientside.set_props("toast", { children: null });
  });
})();
