// The browser's end of panel.py, and the offer of the tour.

const KEPT_FILE = "tasep-lab-v1-lesson"

/** `remembered(name, value)` reads and writes what the browser keeps between visits. */
export function bindLessons(view, remembered) {
  const [shell, panel, offer] = [".shell", "#lesson", "#offer"].map((selector) => view.one(selector))
  const inPanel = (selector) => [...panel.querySelectorAll(selector)]
  const send = (action, value = null) => view.send("lesson", { action, value })
  let number = 1

  const withdrawOffer = () => {
    offer.hidden = true
    remembered("knows-the-tour", true)
  }
  offer.hidden = Boolean(remembered("knows-the-tour"))
  offer.addEventListener("click", ({ target }) => {
    if (target.id === "tour") send("tour")
    if (target.tagName === "BUTTON") withdrawOffer()
  })

  view.operations.lesson = (_, markup) => {
    panel.innerHTML = markup ?? "" // the server has escaped the lesson's text
    panel.hidden = !markup
    shell.classList.remove("with-sliders", "no-sliders", "hides-a-value", "single-events")
    shell.classList.toggle("in-lesson", Boolean(markup))
    if (!markup) return
    number = null
    panel.scrollTo(0, 0)
    panel.querySelector("h2").focus({ preventScroll: true })
  }

  view.operations.scene = (_, state) => {
    const moved = number !== state.number
    number = state.number
    shell.classList.toggle("no-sliders", !state.sliders)
    shell.classList.toggle("hides-a-value", state.hides)
    shell.classList.toggle("single-events", state.events)
    for (const text of inPanel("[data-scene]")) text.classList.toggle("present", Number(text.dataset.scene) === number)
    for (const button of inPanel("[data-lesson=scene]")) button.setAttribute("aria-pressed", Number(button.dataset.value) === number)
    for (const box of inPanel("input")) box.checked = Number(box.value) === state.choice
    const waits = inPanel("input").length > 0 && state.choice === null && number === 1 && !panel.querySelector(".tried")
    for (const part of inPanel(".after-prediction")) part.hidden = waits
    if (!waits) panel.firstElementChild.classList.add("tried")
    const isLast = number === inPanel("[data-scene]").length
    for (const button of inPanel("#next, #finish")) button.hidden = isLast === (button.id === "next")
    for (const place of inPanel(".explanation")) place.innerHTML = state.explanation ?? ""
    if (moved) {
      for (const scrolled of [window, shell]) scrolled.scrollTo(0, 0)
      // On a phone the header would push the plots off the screen. It stays for a scene that needs its Step.
      if (matchMedia("(max-width: 720px)").matches && !state.events) view.one("div.summary").scrollIntoView()
      panel.querySelector(".present").scrollIntoView({ block: "nearest" })
    } else if (panel.querySelector("details[open]")) showExplanation()
    else if (state.choice !== null) panel.querySelector(".scenes")?.scrollIntoView({ block: "nearest" })
  }

  const showExplanation = () => panel.querySelector("details").scrollIntoView({ block: "nearest" })
  panel.addEventListener("change", ({ target }) => send("predict", Number(target.value)))
  panel.addEventListener("toggle", ({ target }) => {
    if (!target.open) return
    send("explain")
    showExplanation()
  }, true)
  panel.addEventListener("click", ({ target }) => {
    const { lesson: action, value, back } = target.dataset
    if (action) send(action, Number(value ?? 0))
    if (target.id === "next") send("scene", number + 1)
    if (target.id === "with-sliders") target.setAttribute("aria-pressed", shell.classList.toggle("with-sliders"))
    if (back) {
      view.one(`[data-tab=${back}]`).click()
      view.one(`[data-tab=${back}]`).focus()
    }
  })

  // A loaded lesson is not on the server, so after a reload the browser sends it again. Storage may be forbidden.
  view.operations.keepFile = (_, content) => {
    try {
      sessionStorage.setItem(KEPT_FILE, content)
    } catch {}
  }
  view.operations.recallFile = () => {
    let content = null
    try {
      content = sessionStorage.getItem(KEPT_FILE)
    } catch {}
    view.send("recall_lesson", { content })
  }
}
