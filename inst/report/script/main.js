// Draws each section, and again when one of its menus changes.

const views = { explore, area: showArea, data: showData, calibration: showCalibration };

/** @param {keyof typeof views} id */
async function refresh(id) {
  const section = document.getElementById(id);
  section?.setAttribute("aria-busy", "true");
  await views[id]();
  section?.setAttribute("aria-busy", "false");
}

// A browser from before 2023 keeps the fixed page.
if (typeof DecompressionStream !== "undefined") {
  document.body.classList.add("has-script");
  const ids = /** @type {(keyof typeof views)[]} */ (Object.keys(views));
  for (const id of ids) {
    document.getElementById(id)?.addEventListener("change", () => void refresh(id));
    void refresh(id);
  }
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth !== width) ids.forEach((id) => void refresh(id));
    width = innerWidth;
  });
}

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
