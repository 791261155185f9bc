// While a slider is dragged, its charts and sentences follow the thumb. Each frame is the server's exact result for a
// value that the thumb has passed; see pages/shared/live.py. The address changes only on release, when Dash takes over.
window.brinkwatch = window.brinkwatch || {};

(() => {
  // The slider in hand, the page's link as it was grabbed, and the value last asked for. It `isOff` if it moves
  // nothing until it is let go.
  let drag = null;
  let framesOnTheirWay = 0;

  const thumbValue = ({ thumb }) => Number(thumb.getAttribute("aria-valuenow"));
  const nextPaint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  // Once any control has a new value, Dash's own answer is on its way, and a late frame must not cover it.
  const isCurrent = ({ link, thumb }) => thumb.isConnected && link === brinkwatch.fullLink();

  const fetchFrame = async (one) => {
    one.asked = thumbValue(one);
    const response = await fetch(`/_live/${one.slider}${brinkwatch.linkWith(one.slider, one.asked)}`);
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  };

  const show = async (frame, one) => {
    // A finding that lost a line would pull the slider from under the pointer.
    for (const summary of document.querySelectorAll(".summary")) summary.style.minHeight = `${summary.offsetHeight}px`;
    const draw = async ([id, props]) => {
      if (!document.getElementById(id)) return;
      if (props.figure && !one.isReleased && (await brinkwatch.drawInSameFrame(id, props.figure, one.frames))) return;
      if (isCurrent(one)) dash_clientside.set_props(id, props);
      if (props.figure) await nextPaint();
    };
    await Promise.all(Object.entries(frame).map(draw));
  };

  // One request at a time, so that dragging cannot flood a shared server. It is worked out while the last is drawn.
  const ask = (one) => {
    if (one.coming || one.isOff || !isCurrent(one) || thumbValue(one) === one.asked) return;
    one.coming = fetchFrame(one).catch(() => null);
  };

  const follow = async (one) => {
    ask(one);
    if (one.isFollowing) return;
    one.isFollowing = true;
    framesOnTheirWay += 1;
    try {
      while (one.coming) {
        const frame = await one.coming;
        one.coming = null;
        // After a failure the slider still works on release.
        one.hasFailed = !frame;
        one.isOff = frame !== null && !Object.keys(frame).length;
        ask(one);
        if (!frame || one.isOff || !isCurrent(one)) continue;
        one.hasDrawn = true;
        await show(frame, one);
      }
    } finally {
      one.isFollowing = false;
      framesOnTheirWay -= 1;
    }
  };

  const warnIfStale = (one) => {
    if (!one.hasFailed || !one.hasDrawn || thumbValue(one) !== one.start || !isCurrent(one)) return;
    brinkwatch.warn("The server did not answer, so the page may be out of date. Reload it.");
  };

  const moves = new MutationObserver(() => drag && follow(drag));

  const release = () => {
    if (!drag) return;
    const one = drag;
    drag = null;
    moves.disconnect();
    if (thumbValue(one) === one.start && (one.hasDrawn || one.coming)) {
      // Dash has no new value to answer, so one more frame goes through it whole.
      Object.assign(one, { asked: null, isReleased: true });
      follow(one);
    }
    brinkwatch.settled().then(() => {
      warnIfStale(one);
      for (const summary of document.querySelectorAll(".summary")) summary.style.minHeight = "";
    });
  };

  const grab = ({ target }) => {
    const control = target.closest?.(".control.slider");
    const [thumb, slider] = [control?.querySelector("[role=slider]"), control?.querySelector("label")?.htmlFor];
    if (!thumb || target.closest("input") || !brinkwatch.linkWith(slider, 0)) return;
    const start = thumbValue({ thumb });
    drag = { thumb, slider, start, asked: start, frames: new Map(), link: brinkwatch.fullLink() };
    moves.observe(thumb, { attributeFilter: ["aria-valuenow"] });
  };

  addEventListener("pointerdown", grab, true);
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, release, true);

  // Resolves once what `part` shows is the result for the page's link. Exports and packs wait for it.
  brinkwatch.settled = async (part = document) => {
    const isBusy = () =>
      drag || framesOnTheirWay || part.querySelector(".dash-graph[data-dash-is-loading=true], .dash-graph--pending");
    // Dash starts a released slider's callback a moment after the release, so one quiet look is not enough.
    for (let quiet = 0; quiet < 3; quiet = isBusy() ? 0 : quiet + 1) await new Promise((done) => setTimeout(done, 25));
  };
})();
