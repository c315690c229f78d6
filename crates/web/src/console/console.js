// Live updates, keys and file drops. Markup comes only from the server's templates: nothing here
// makes any from text.
// @ts-check
"use strict";

const REFRESH_MILLISECONDS = 5000;
const TITLE = document.title;

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

/** @type {(element: EventTarget | null) => boolean} */
const isField = (element) => element instanceof Element && element.matches("input, select, textarea");

/** Logs in with a token after the `#`, and takes it out of the history. */
function logInFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return;
  history.replaceState(null, "", location.pathname + location.search);
  const field = document.getElementById("token");
  if (field instanceof HTMLInputElement) {
    field.value = token;
    field.form?.submit();
  }
}

function showAlarm() {
  const alarm = document.getElementById("alerts")?.dataset.alarm;
  document.title = alarm ? `⚠ ${alarm} · ${TITLE}` : TITLE;
}

/** @type {(part: HTMLElement, fresh: HTMLElement | null) => void} */
function replace(part, fresh) {
  const focus = part.contains(document.activeElement) ? document.activeElement : null;
  if (!fresh || isField(focus) || fresh.isEqualNode(part)) return;
  const place = all("a, button", part).findIndex((control) => control === focus);
  const scrolls = all(".scroll", part).map((table) => table.scrollLeft);
  // The element itself stays, so that a screen reader announces a new alert.
  part.replaceChildren(...fresh.childNodes);
  if (fresh.dataset.alarm) part.dataset.alarm = fresh.dataset.alarm;
  else delete part.dataset.alarm;
  all(".scroll", part).forEach((table, index) => (table.scrollLeft = scrolls[index] ?? 0));
  all("a, button", part)[place]?.focus({ preventScroll: true });
}

/** @returns {Promise<void>} */
async function refresh() {
  const isWhole = all("main[data-live]").length > 0;
  let isStale = true;
  try {
    const options = { headers: { "X-Live": "1" }, signal: AbortSignal.timeout(60000) };
    const response = await fetch(isWhole ? location.href : "/state", options);
    if (response.redirected) {
      return location.assign(`/login?${new URLSearchParams({ next: location.pathname })}`);
    }
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    all("[data-live]").forEach((part) => replace(part, page.getElementById(part.id)));
    isStale = !page.getElementById("facts");
    showAlarm();
  } catch {
    // The notice below says so.
  }
  all("#stale").forEach((notice) => (notice.hidden = !isStale));
}

function keepLive() {
  let timer = 0;
  let isBusy = false;
  let isDue = false;
  /** @type {EventSource | null} */
  let events = null;
  const run = async () => {
    isDue = isBusy;
    if (isBusy) return;
    clearTimeout(timer);
    isBusy = true;
    const started = performance.now();
    await refresh();
    isBusy = false;
    // A page that is costly to make is asked for less often.
    const pause = Math.max(REFRESH_MILLISECONDS, 5 * (performance.now() - started));
    timer = setTimeout(run, isDue ? 0 : Math.min(pause, 60000));
  };
  // A browser allows a server six connections, so tabs that are out of sight hold none.
  const listen = () => {
    events?.close();
    const path = document.body.dataset.events;
    events = path && !document.hidden ? new EventSource(path) : null;
    events?.addEventListener("broadcast", run);
  };
  document.addEventListener("visibilitychange", () => {
    listen();
    if (!document.hidden) run();
  });
  listen();
  timer = setTimeout(run, REFRESH_MILLISECONDS);
}

/** @type {(step: number) => void} */
function moveAmongRows(step) {
  const links = all("tbody tr").flatMap((row) => all("a", row).slice(0, 1));
  const row = document.activeElement?.closest("tr");
  const place = links.findIndex((link) => link.closest("tr") === row);
  links[place < 0 ? 0 : place + step]?.focus();
}

/** @type {(event: KeyboardEvent) => void} */
function pressKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (isField(event.target)) {
    if (event.key === "Escape") all("main")[0]?.focus({ preventScroll: true });
    return;
  }
  if (/^[1-9]$/.test(event.key)) all("header nav a")[Number(event.key) - 1]?.click();
  else if (event.key === "/") all("main [type=search], main [type=text]")[0]?.focus();
  else if (event.key === "j") moveAmongRows(1);
  else if (event.key === "k") moveAmongRows(-1);
  else if (event.key === "[") all("a[rel=prev]")[0]?.click();
  else if (event.key === "]") all("a[rel=next]")[0]?.click();
  else return;
  event.preventDefault();
}

/** @type {(form: HTMLFormElement, file: File) => Promise<string | undefined>} */
async function upload(form, file) {
  if (file.size > Number(form.dataset.limit)) return form.dataset.tooLarge;
  const query = new URLSearchParams({ name: file.name });
  new FormData(form).forEach((value, name) => query.set(name, String(value)));
  const headers = { "X-Form-Token": document.body.dataset.token ?? "" };
  const sending = fetch(`${form.action}?${query}`, { method: "POST", headers, body: file });
  const response = await sending.catch(() => null);
  if (response?.redirected) return void location.assign(response.url);
  const page = new DOMParser().parseFromString((await response?.text()) ?? "", "text/html");
  return all("main .note", page)[0]?.textContent ?? form.dataset.failed;
}

/** @type {(form: HTMLFormElement) => void} */
function takeFiles(form) {
  const chooser = /** @type {HTMLInputElement} */ (form.querySelector("[type=file]"));
  const [notice] = all(".note", form);
  const chosen = () => {
    all("output", form)[0].textContent = chooser.files?.[0]?.name ?? "";
    if (!form.querySelector("button")) form.requestSubmit();
  };
  chooser.addEventListener("change", chosen);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const file = chooser.files?.[0];
    if (!file || form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    notice.textContent = (await upload(form, file)) ?? "";
    notice.hidden = !notice.textContent;
    // Choosing the same file again, once it is mended, must count as a change.
    chooser.value = "";
    all("output", form)[0].textContent = "";
    form.ariaBusy = "false";
  });
  // Anywhere on the page will do. A near miss would otherwise make the browser open the file.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    form.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    chooser.files = event.dataTransfer.files;
    chosen();
  });
}

logInFromLink();
if (document.getElementById("facts")) {
  showAlarm();
  keepLive();
  document.addEventListener("keydown", pressKey);
  all("form.drop").forEach((form) => takeFiles(/** @type {HTMLFormElement} */ (form)));
}
