// Conveniences only: every page works without them.
"use strict";

for (const input of document.querySelectorAll("[data-sends-form]")) {
  input.addEventListener("change", () => input.files.length && input.form.requestSubmit());
  // A file that misses its target would otherwise be opened in place of the page.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.form.requestSubmit();
  });
  // After "Back", the old file would outweigh a pasted text.
  window.addEventListener("pageshow", (event) => event.persisted && (input.value = ""));
}

for (const part of document.querySelectorAll("[data-with-script]")) part.hidden = false;

// "Select all" holds the numbers of all its emails. Here the boxes of their cards follow it.
const selectBoxes = [...document.querySelectorAll("input[form=selected]")];
const numbersOf = (box) => box.value.split(" ");
for (const box of selectBoxes) {
  box.addEventListener("change", () => {
    for (const other of selectBoxes) {
      if (numbersOf(box).includes(other.value)) other.checked = box.checked;
      if (numbersOf(other).includes(box.value) && !box.checked) other.checked = false;
    }
    const selected = new Set(selectBoxes.filter((other) => other.checked).flatMap(numbersOf));
    box.form.querySelector("output").value = selected.size || "";
  });
}

// The contest editor keeps its draft only in the form, so leaving by any other way would lose it.
for (const form of document.querySelectorAll("[data-unsaved]")) {
  let isSending = false;
  form.addEventListener("input", () => (form.dataset.unsaved = "yes"));
  form.addEventListener("submit", () => (isSending = true));
  window.addEventListener("beforeunload", (event) => {
    if (form.dataset.unsaved && !isSending) event.preventDefault();
    isSending = false; // After a download the page stays open.
  });
}

// The demo opens its own link so. No mailed link has this ending.
if (location.hash === "#enter") document.querySelector("[data-door]")?.requestSubmit();

// A paper log is in, so the form is free for the next.
if (location.hash === "#entered") {
  sessionStorage.clear();
  history.replaceState(null, "", location.pathname);
}
