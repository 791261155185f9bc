// Asks the server for a slider's results as soon as its thumb rests, so that they are here by the time it is let go.
// An answer is used only for the very request that it was asked with, and a request that might write discards it.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const REST_MILLISECONDS = 40;
  const FRESH_MILLISECONDS = 5000;
  const send = window.fetch;
  // The last request of each callback that, the server says, follows a slider and writes nothing.
  const lastRequests = new Map();
  const answers = new Map();
  let [isDragging, isAsking, timer, waiting] = [false, false, null, null];

  const isFresh = ({ at }) => performance.now() - at < FRESH_MILLISECONDS;
  const keyOf = ({ output, inputs, state }) => JSON.stringify([output, inputs, state]);

  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component") || typeof options?.body !== "string") return send(url, options);
    const body = JSON.parse(options.body);
    const early = answers.get(keyOf(body));
    answers.delete(keyOf(body));
    if (lastRequests.has(body.output)) lastRequests.set(body.output, { url, options, body });
    const ready = early && isFresh(early) && (await early.response);
    const response = ready?.ok ? ready : await send(url, options);
    if (!response.headers.has("Brinkwatch-Repeatable")) answers.clear();
    else if (!lastRequests.has(body.output)) lastRequests.set(body.output, { url, options, body });
    return response;
  };

  // A callback's inputs with the slider at `value`, or null if the slider would not make it run.
  const inputsWith = (inputs, slider, value) => {
    const moved = inputs.map((input) => {
      if (input.id === slider) return { ...input, value };
      const position = brinkwatch.placeInOpenGate(input.id, slider);
      return position < 0 ? input : { ...input, value: input.value.with(position, value) };
    });
    return JSON.stringify(moved) === JSON.stringify(inputs) ? null : moved;
  };

  // An answer left unread would hold one of the browser's few connections.
  const whole = async (response) => {
    await response.clone().arrayBuffer();
    return response;
  };

  const ask = async (slider, value) => {
    // One move at a time, so that dragging cannot flood a shared server.
    if (isAsking) return (waiting = [slider, value]);
    [isAsking, waiting] = [true, null];
    const asked = [];
    for (const [key, answer] of answers) if (!isFresh(answer)) answers.delete(key);
    for (const { url, options, body } of lastRequests.values()) {
      const inputs = inputsWith(body.inputs, slider, value);
      if (!inputs || answers.has(keyOf({ ...body, inputs }))) continue;
      const response = send(url, { ...options, body: JSON.stringify({ ...body, inputs }) }).then(whole).catch(() => null);
      answers.set(keyOf({ ...body, inputs }), { response, at: performance.now() });
      asked.push(response);
    }
    await Promise.all(asked);
    isAsking = false;
    if (waiting) ask(...waiting);
  };

  new MutationObserver((changes) => {
    const thumb = changes.at(-1).target;
    if (thumb !== document.activeElement) return;
    const move = () => ask(thumb.closest(".dash-slider-container").id, Number(thumb.getAttribute("aria-valuenow")));
    clearTimeout(timer);
    if (isDragging) timer = setTimeout(move, REST_MILLISECONDS);
    else move();
  }).observe(document.documentElement, { subtree: true, attributeFilter: ["aria-valuenow"] });

  addEventListener("pointermove", (event) => (isDragging = event.buttons > 0), true);
  addEventListener("pointerup", () => (isDragging = false), true);
  for (const name of ["popstate", "_dashprivate_pushstate"]) {
    addEventListener(name, () => [lastRequests, answers].forEach((held) => held.clear()));
  }
})();
