// Refills a long picker's short list as the analyst types. See components/picker.py.
window.brinkwatch = window.brinkwatch || {};

brinkwatch.shortList = (most, typed, value, whole) => {
  if (!whole) return dash_clientside.no_update;
  const text = (typed ?? "").trim().toLowerCase();
  const words = text.split(/\s+/);
  const chosen = new Set([value].flat());
  // An id such as T is part of thousands of names, so the firm that has it comes first.
  const [exact, kept, matching] = [[], [], []];
  whole.values.forEach((id, index) => {
    const option = { value: id, label: whole.labels[index] };
    const searched = `${id} ${option.label}`.toLowerCase();
    if (id.toLowerCase() === text) exact.push(option);
    else if (chosen.has(id)) kept.push(option);
    else if (matching.length < most && words.every((word) => searched.includes(word))) matching.push(option);
  });
  return [...exact, ...kept, ...matching];
};
