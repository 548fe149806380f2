// Every page works without this. It adds copying, local times and live progress.

/** @type {Intl.DateTimeFormatOptions} */
const timeParts = {
  day: "numeric",
  month: "short",
  hour: "numeric",
  minute: "2-digit",
  numberingSystem: "latn",
};
const times = new Intl.DateTimeFormat(document.documentElement.lang, timeParts);
const timesWithYear = new Intl.DateTimeFormat(document.documentElement.lang, { ...timeParts, year: "numeric" });

/** @param {ParentNode} root */
function enhance(root) {
  for (const time of root.querySelectorAll("time")) {
    time.title = time.textContent ?? "";
    const format = "year" in time.dataset ? timesWithYear : times;
    time.textContent = format.format(new Date(time.dateTime));
  }
  // On a phone, each cell is shown beside its column's name.
  for (const table of root.querySelectorAll("table")) {
    const names = table.querySelectorAll("th");
    for (const cell of table.querySelectorAll("td")) {
      cell.dataset.label = names[cell.cellIndex].textContent?.trim();
    }
  }
}

async function follow() {
  const live = document.querySelector("#live[data-running]");
  if (!live) return;
  try {
    const page = await (await fetch(location.href)).text();
    const fresh = new DOMParser().parseFromString(page, "text/html").querySelector("#live");
    if (fresh) {
      enhance(fresh);
      live.replaceWith(fresh);
    }
  } finally {
    setTimeout(follow, 500);
  }
}

for (const button of document.querySelectorAll("button[data-copy]")) {
  button.addEventListener("click", async () => {
    const secret = button.previousElementSibling;
    if (!secret) return;
    // Over plain http there is no clipboard, and the selection is what is left.
    getSelection()?.selectAllChildren(secret);
    await navigator.clipboard.writeText(secret.textContent ?? "");
    button.textContent = button.getAttribute("data-copy");
  });
}

for (const input of document.querySelectorAll("input")) {
  const chosen = input.parentElement?.querySelector("[data-chosen]");
  if (chosen) {
    input.addEventListener("change", () => (chosen.textContent = input.files?.[0]?.name ?? "…"));
  }
}

// Answering with one candidate takes the guess off the others.
const candidates = [...document.querySelectorAll("select")].filter((select) => select.closest(".candidate"));
for (const chosen of candidates) {
  chosen.addEventListener("change", () => {
    for (const other of candidates) {
      if (other !== chosen && other.value === chosen.value) other.value = "";
    }
  });
}

// A reload must not post a form again, least of all one that replaces a key.
const address = new URL(location.href);
address.searchParams.delete("done");
address.searchParams.delete("do");
history.replaceState(null, "", address);

enhance(document);
setTimeout(follow, 200);
