// Makes what is typed in a control take effect, or says why it cannot.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const PAUSE_MILLISECONDS = 300;
  const MONTHS = "January February March April May June July August September October November December".split(" ");

  // React ignores a value that is simply assigned.
  const retype = (box, text) => {
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const held = (id, prop) => dash_component_api.getLayout(id)?.props[prop] ?? null;

  const isoDay = (year, month, day) => {
    const date = new Date(Date.UTC(year, month - 1, day));
    const isReal = date.getUTCMonth() === month - 1 && date.getUTCDate() === Number(day) && year >= 1800 && year < 2200;
    return isReal ? date.toISOString().slice(0, 10) : null;
  };

  // Every day that the text could mean.
  const daysIn = (text) => {
    const parts = text.match(/^(\d{4})(\d\d)(\d\d)$/)?.slice(1) ?? text.replace(/(?<=\d)(st|nd|rd|th)\b/i, "").match(/\d+|\p{L}+/gu);
    if (parts?.length !== 3) return [];
    const monthOf = (word) => (word.length < 3 ? 0 : MONTHS.findIndex((name) => name.toLowerCase().startsWith(word.toLowerCase())) + 1);
    const read = (year, month, day) => (/^\d{4}$/.test(year) ? isoDay(year, /\d/.test(month) ? Number(month) : monthOf(month), day) : null);
    const [first, second, third] = parts;
    return [...new Set([read(first, second, third), read(third, second, first), read(third, first, second)])].filter(Boolean);
  };

  const complain = (box, words) => {
    box.closest(".control").querySelector(".field-message").textContent = words;
    box.setAttribute("aria-invalid", Boolean(words));
    box.refusedText = box.value;
  };

  // The picker itself clears what it cannot read without a word, takes 03/04 as America does, and ignores a click away.
  const takeDay = (box) => {
    const text = box.value.trim();
    const days = daysIn(text);
    if (text && days.length !== 1) {
      const named = days.map((day) => `${Number(day.slice(8))} ${MONTHS[day.slice(5, 7) - 1]}`).join(" or ");
      const fault = days.length ? `could be ${named}` : "is not a date from 1800 to 2199";
      complain(box, `“${text}” ${fault}, and is not used. Write it as ${days[0] ?? "2024-10-31"}.`);
      return;
    }
    complain(box, "");
    const day = days[0] ?? null;
    if (box.value !== (day ?? "")) retype(box, day ?? "");
    if (day !== held(box.id, "date")) dash_clientside.set_props(box.id, { date: day ?? undefined });
  };

  const isDayBox = (target) => target.matches?.(".control input.dash-datepicker-input");
  const isSliderBox = (target) => target.matches?.(".control input.dash-range-slider-input");

  brinkwatch.dropOldComplaints = () => {
    for (const box of document.querySelectorAll("input.dash-datepicker-input[aria-invalid=true]")) {
      if (box.value !== box.refusedText) complain(box, "");
    }
  };

  const takeTyping = (box) => {
    if (!box.isConnected) return;
    const value = brinkwatch.valueOnScreen(box.id, "value");
    if ((value ?? "") !== (held(box.id, "value") ?? "")) dash_clientside.set_props(box.id, { value });
  };

  const noteTyping = ({ target }) => {
    target.wasTypedIn = true;
    clearTimeout(target.pause);
    if (target.matches(".after-a-pause")) target.pause = setTimeout(takeTyping, PAUSE_MILLISECONDS, target);
  };
  addEventListener("input", noteTyping, true);

  addEventListener(
    "focusout",
    ({ target }) => {
      if (!target.wasTypedIn) return;
      if (isDayBox(target)) takeDay(target);
      else if (isSliderBox(target) && target.value === "") {
        // An emptied box would send the slider to its far end.
        retype(target, held(target.closest(".control").querySelector("label").htmlFor, "value") ?? "");
      }
      target.wasTypedIn = false;
    },
    true,
  );

  addEventListener(
    "keydown",
    (event) => {
      const { target, key } = event;
      if (isSliderBox(target) && key === "Enter") {
        // The slider takes its box's value only as the box is left.
        target.blur();
        target.focus();
      } else if (isDayBox(target) && (target.wasTypedIn || target.matches("[aria-invalid=true]"))) {
        if (!["Enter", "Tab", "ArrowUp", "ArrowDown"].includes(key)) return;
        event.stopPropagation();
        takeDay(target);
        target.wasTypedIn = false;
        if (key === "Enter") target.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", bubbles: true }));
      }
    },
    true,
  );

  // Dash can cancel a job only once the server has named it, and a server's first job is slow to start.
  document.addEventListener("click", ({ target }) => {
    const job = target.closest(".job-cancel") && target.closest(".job");
    if (!job || job.dataset.cancelling) return;
    job.dataset.cancelling = target.textContent = "Cancelling…";
    const askAgain = setInterval(() => {
      if (job.isConnected && !job.hidden && !document.querySelector("#toast .alert-danger")) {
        return dash_clientside.set_props(target.id, { n_clicks: held(target.id, "n_clicks") + 1 });
      }
      clearInterval(askAgain);
      delete job.dataset.cancelling;
      target.textContent = "Cancel";
    }, 150);
  });

  // A job that writes is not started again while it runs.
  addEventListener(
    "click",
    (event) => {
      const id = event.target.closest?.("button")?.id;
      if (id && document.querySelector(`.job:not([hidden])[data-started-by~="${CSS.escape(id)}"]`)) event.stopPropagation();
    },
    true,
  );
})();
