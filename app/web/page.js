// Tabs, display modes, what is on the screen, and starting up.

const onScreen = new Set()
const SECONDS_TO_CONNECT = 20

function showTab(name) {
  for (const tab of all("[role=tab]")) {
    tab.setAttribute("aria-selected", tab.dataset.tab === name)
    tab.tabIndex = tab.dataset.tab === name ? 0 : -1
  }
  one("#tab-panel").setAttribute("aria-labelledby", `tab-${name}`)
  for (const part of all("[data-tabs]")) part.hidden = !part.dataset.tabs.split(" ").includes(name)
  openDrawer(name === "live" || name === "theory")
}

/** The sliders' drawer on a phone. */
function openDrawer(open) {
  one(".controls").classList.toggle("folded", !open)
  one("#drawer").setAttribute("aria-expanded", open)
  one("#drawer").textContent = open ? "Hide" : "Sliders"
}

function wireTabs() {
  const tabs = all("[role=tab]")
  tabs.forEach((tab, i) => {
    tab.addEventListener("click", () => showTab(tab.dataset.tab))
    tab.addEventListener("keydown", (event) => {
      const next = tabs.at({ ArrowLeft: i - 1, ArrowRight: (i + 1) % tabs.length, Home: 0, End: -1 }[event.key] ?? i)
      next.focus()
      showTab(next.dataset.tab)
    })
  })
  one("#drawer").addEventListener("click", () => openDrawer(one(".controls").classList.contains("folded")))
  one("#to-cut").addEventListener("click", () => one("#cut").scrollIntoView({ block: "end" }))
}

/** Storage may be forbidden, as in a frame; the modes then last for the visit. */
function remembered(mode, on) {
  try {
    if (on !== undefined) localStorage.setItem(`tasep-lab-v1-${mode}`, on)
    return JSON.parse(localStorage.getItem(`tasep-lab-v1-${mode}`))
  } catch {
    return null
  }
}

function wireModes() {
  for (const button of all("[data-mode]")) {
    const { mode } = button.dataset
    button.setAttribute("aria-pressed", document.documentElement.classList.contains(mode))
    button.addEventListener("click", () => {
      const on = document.documentElement.classList.toggle(mode)
      button.setAttribute("aria-pressed", on)
      remembered(mode, on)
      restylePlots()
    })
  }
}

/** The server draws only what is on the screen, and nothing for a hidden page. */
function reportWhatIsSeen() {
  const report = () => channel.send("watch", { views: [...onScreen], hidden: document.hidden })
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) onScreen[isIntersecting ? "add" : "delete"](target.dataset.view)
    report()
  }, { rootMargin: "-25px 0px" })
  all("[data-view]").forEach((card) => observer.observe(card))
  document.addEventListener("visibilitychange", report)
  if (document.hidden) report()
}

function showLost(text) {
  one("#lost span").textContent = `${text} The address holds your settings.`
  one("#lost").hidden = false
  operations.text("achieved", "stopped")
}

function connect() {
  const began = Date.now()
  const timer = setInterval(() => {
    const model = window.Bokeh?.documents[0]?.get_model_by_name("channel")
    if (model) {
      clearInterval(timer)
      one("#lost").hidden = true
      model.document.on_event("connection_lost", () => {
        channel.model = null
        showLost("The connection to the server was lost.")
      })
      skipStyleLookups()
      channel.open(model)
      reportWhatIsSeen()
    } else if (Date.now() - began > 1000 * SECONDS_TO_CONNECT) {
      showLost("No live connection yet. A proxy may be blocking the websocket; the server's log says more.")
    }
  }, 10)
}

function start() {
  readLook()
  wireTabs()
  wireModes()
  wireControls()
  wireSaving()
  wireLessons()
  lattice.wire()
  one("#notice button").addEventListener("click", () => operations.notice("", ""))
  one("#lost button").addEventListener("click", () => location.reload())
  connect()
}

// Before anything is painted or requested: the modes, and an address short enough for the websocket.
document.documentElement.classList.toggle("dark", remembered("dark") ?? matchMedia("(prefers-color-scheme: dark)").matches)
document.documentElement.classList.toggle("presenter", remembered("presenter") ?? false)
if (location.search.length > {{ max_link_length }}) history.replaceState(null, "", location.pathname)

window.tasep = { start, tickLabel, move }
