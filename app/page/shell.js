// The browser's end of shell.py: slots for the components, tabs, modes, and the arrangement for a lesson.

import { LOOK_CHANGED } from "../components/common/look.js"
import { LiveView } from "../streaming/live.js"
import { bindAddress } from "./address.js"
import { watchConnection } from "./connection.js"
import { bindFollowing } from "./following.js"
import { bindKeys } from "./keys.js"
import { saveClip, savePlots } from "./pictures.js"

const SECONDS_UNTIL_IDLE = 2

export function render(context) {
  const view = new LiveView(context)
  view.operations.entry = () => {} // unless it is the whole page: see address.js
  const wholePage = view.one(".whole-page") !== null
  bindModes(view, wholePage)
  const following = view.one(".following") !== null
  if (following) bindFollowing(view)
  else bindKeys(view, wholePage ? window : view.el)
  if (!view.one(".embedded")) for (const bind of [bindTabs, bindTools, bindRoom, bindLessons]) bind(view)
  if (!wholePage) return
  document.getElementById("tasep-starting")?.remove()
  document.head.append(Object.assign(document.createElement("meta"), { name: "viewport", content: "width=device-width, initial-scale=1" }))
  if (!following) bindAddress(view)
  watchConnection(view)
}

const onClick = (view, selector, action) => view.one(selector)?.addEventListener("click", action)

/** Components are in shadow roots, which querySelectorAll does not enter. */
function shownIn(root, selector) {
  const inside = (element) => (element.shadowRoot ? shownIn(element.shadowRoot, selector) : [])
  return [...root.querySelectorAll("*")].flatMap((each) => (each.matches(selector) && each.offsetHeight ? [each] : inside(each)))
}

/** A part is drawn a little after it has arrived. */
function reveal(root, selector, tries = 50) {
  setTimeout(() => {
    const [part] = shownIn(root, selector)
    if (part) part.scrollIntoView({ block: "nearest" })
    else if (tries) reveal(root, selector, tries - 1)
  }, 100)
}

function bindTabs(view) {
  const [tabs, drawer] = [view.all("[role=tab]"), view.one("#drawer")]
  const openDrawer = (open) => Object.assign(drawer, { ariaExpanded: open, textContent: open ? "Hide" : "Sliders" })
  const mark = (name) => {
    for (const tab of tabs) Object.assign(tab, { ariaSelected: tab.dataset.tab === name, tabIndex: tab.dataset.tab === name ? 0 : -1 })
    view.one("#view").setAttribute("aria-labelledby", `tab-${name}`)
    openDrawer(["live", "theory"].includes(name) && !view.one(".following")) // a follower's sliders would only hide the plots
  }
  const markCell = () => view.one(".shell").classList.toggle("has-cell", view.model.has_cell)
  markCell()
  view.model.on("has_cell", markCell)
  mark(view.model.tab)
  view.model.on("tab", () => mark(view.model.tab))
  onClick(view, "#drawer", () => openDrawer(drawer.ariaExpanded === "false"))
  onClick(view, "[role=tablist]", ({ target: { dataset } }) => {
    if (!dataset.tab) return
    mark(dataset.tab)
    view.send("tab", { name: dataset.tab })
  })
  view.one("[role=tablist]").addEventListener("keydown", (event) => {
    const offered = tabs.filter((tab) => tab.offsetParent) // a lesson may withdraw some
    const i = offered.indexOf(event.target)
    const place = { ArrowLeft: i - 1, ArrowRight: (i + 1) % offered.length, Home: 0, End: -1 }[event.key]
    if (place === undefined) return
    event.preventDefault()
    offered.at(place).focus()
    offered.at(place).click()
  })

  // What lies below the first screen is built once it is about to be seen, or earlier if the server has time.
  const buildTheRest = (urgent) => view.send("build_the_rest", { urgent })
  for (const scrolled of [window, view.one(".shell")]) scrolled.addEventListener("scroll", () => buildTheRest(true), { once: true })
  setTimeout(() => buildTheRest(view.one(".credit").getBoundingClientRect().bottom < innerHeight), 1000 * SECONDS_UNTIL_IDLE)
}

function bindTools(view) {
  const [header, dialog] = [view.one("header"), view.one("dialog")]
  const errands = {
    plots: () => savePlots(view),
    clip: () => saveClip(view),
    share: () => dialog.open || dialog.showModal(),
    room: () => view.one("#joining").open || view.one("#joining").showModal(),
    go: (address) => location.assign(address),
    reveal: (name) => reveal(view.el, `.${name}`),
    focus: () => view.one("[aria-selected=true]").focus(),
  }
  view.model.on("errand", () => errands[view.model.errand[0]](view.model.errand[1]))
  new ResizeObserver(() => view.host.style.setProperty("--header", `${header.offsetHeight}px`)).observe(header)
  onClick(view, ".skip", () => view.one("main").focus()) // a link cannot reach into a shadow root
  onClick(view, "#logout", () => location.assign(`./logout${location.search.replace(/^\?code=/, "?join=")}`))
  onClick(view, "[popovertarget]", () => view.send("downloads"))
  onClick(view, "#share", () => view.send("share", { address: location.origin + location.pathname, theme: view.host.matches(".dark") ? "dark" : "light" }))
  onClick(view, ".shell", (event) => {
    const button = event.composedPath().find((each) => each.matches?.(".copies"))
    button?.previousElementSibling.shadowRoot.querySelector("input").select()
    if (button) document.execCommand("copy") // the newer clipboard interface is missing over plain HTTP
  })
}

function bindRoom(view) {
  const follow = () => {
    view.one(".shell").classList.toggle("in-room", view.model.in_room)
    if (!view.model.in_room) view.one("#joining").close()
  }
  follow()
  view.model.on("in_room", follow)
  onClick(view, "#room", () => view.send("room", { address: location.origin + location.pathname }))
}

function bindLessons(view) {
  const [shell, panel, offer] = [".shell", "#lesson", "#offer"].map((selector) => view.one(selector))
  offer.hidden = Boolean(remembered("knows-the-tour"))
  onClick(view, "#tour", () => view.send("act", { action: "tour" }))
  onClick(view, "#offer", () => Object.assign(offer, { hidden: remembered("knows-the-tour", true) ?? true }))
  onClick(view, "#with-sliders", ({ target }) => Object.assign(target, { ariaPressed: target.ariaPressed === "false" }))

  let shown = {}
  function markScene() {
    for (const [i, button] of shownIn(panel, ".scene").entries()) button.shadowRoot.querySelector("button").ariaPressed = i + 1 === shown.number
  }
  new ResizeObserver(markScene).observe(panel.firstElementChild)
  function showScene() {
    const [before, scene] = [shown, view.model.scene]
    shown = scene
    shell.classList.remove(...(before.classes ?? []))
    if (!scene.title) return
    shell.classList.add(...scene.classes)
    for (const scrolled of [window, shell, panel]) scrolled.scrollTo(0, 0)
    if (scene.title !== before.title) panel.focus({ preventScroll: true })
    // On a phone the header would push the plots off the screen. It stays for a scene that needs its Step.
    if (innerWidth <= 720 && !shell.matches(".single-events")) view.one(shell.matches(".in-room") ? ".room-bar" : "div.summary").scrollIntoView()
    markScene()
  }
  view.model.on("scene", showScene)
  showScene()
}

/** Storage may be forbidden, as in a frame; a choice then lasts for the visit. */
function remembered(name, on) {
  try {
    if (on !== undefined) localStorage.setItem(`tasep-lab-v1-${name}`, on)
    return JSON.parse(localStorage.getItem(`tasep-lab-v1-${name}`))
  } catch {
    return null
  }
}

/** The link decides; else what the visitor last chose; else the system. */
function bindModes(view, wholePage) {
  const usual = { dark: matchMedia("(prefers-color-scheme: dark)").matches, presenter: false }
  view.host.classList.toggle("fills-window", wholePage)
  view.listen(window, "resize", () => dispatchEvent(new Event(LOOK_CHANGED))) // the type grows with the window
  for (const mode of ["dark", "presenter"]) {
    const button = view.one(`[data-mode=${mode}]`)
    const set = (on) => {
      view.host.classList.toggle(mode, on)
      button?.setAttribute("aria-pressed", on)
      if (wholePage && mode === "dark") document.documentElement.style.colorScheme = on ? "dark" : "light"
      dispatchEvent(new Event(LOOK_CHANGED))
      return on
    }
    set(JSON.parse(view.one(".shell").dataset[mode]) ?? (button && remembered(mode)) ?? usual[mode])
    button?.addEventListener("click", () => {
      remembered(mode, set(!view.host.classList.contains(mode)))
      view.send("forget_mode", { name: mode })
    })
  }
}
