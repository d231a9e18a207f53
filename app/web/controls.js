// Fields, sliders, buttons and keys. The server checks every value and sends back what holds.

/** A sender that keeps one command under way and only the newest waiting, so that a drag builds no queue. */
function latestOnly(command) {
  let waiting = null
  const send = (args) => {
    if (send.busy) return void (waiting = args)
    send.busy = channel.model !== null
    channel.send(command, args, () => {
      send.busy = false
      const next = waiting
      waiting = null
      if (next) send(next)
    })
  }
  return send
}

function wireControl(control) {
  const name = control.dataset.control
  const field = one("input[type=text]", control)
  const slider = one("input[type=range]", control)
  const infinite = one("input[type=checkbox]", control)
  const stops = JSON.parse(control.dataset.stops ?? "[]")
  const send = latestOnly("set")
  let typing = false
  let lastFinite = control.dataset.usual

  field.addEventListener("input", () => (typing = true))
  const submit = () => {
    if (typing) send({ name, value: field.value })
    typing = false
  }
  // Not "change" alone: that is silent when the last good value is typed again.
  for (const event of ["change", "blur"]) field.addEventListener(event, submit)
  field.addEventListener("keydown", (event) => event.key === "Enter" && submit())
  slider?.addEventListener("input", () => {
    field.value = stops[slider.value]
    send({ name, value: stops[slider.value] })
  })
  infinite?.addEventListener("change", () => send({ name, value: infinite.checked ? "inf" : lastFinite }))

  setters[name] = (text) => {
    if (send.busy) return // a newer value is on its way
    if (!typing) field.value = text
    const value = text === "∞" ? Infinity : Number(text)
    if (value < Infinity) lastFinite = text
    if (infinite) infinite.checked = value === Infinity
    if (!slider) return
    const above = stops.findIndex((stop) => stop >= value)
    slider.value = above < 0 ? stops.length - 1 : above
    slider.setAttribute("aria-valuetext", text)
  }
}

/** Elements with data-do send that command, with their data-name, data-on or value. */
function wireCommand(element) {
  const { do: command, name, on } = element.dataset
  const event = element.tagName === "BUTTON" ? "click" : element.type === "range" ? "input" : "change"
  element.addEventListener(event, () => {
    const args = { name, on: on && on === "true" }
    if (event !== "click") args.value = element.type === "checkbox" ? element.checked : element.value
    channel.send(command, args)
  })
}

function wireTransport() {
  const play = one("#play")
  setters.running = (running) => (play.textContent = running ? "Pause" : "Play")
  play.addEventListener("click", () => {
    const running = play.textContent === "Play"
    setters.running(running)
    channel.send("play", { running })
  })

  const buttons = { p: play, " ": play, s: one("[data-do=step]"), r: one("[data-do=reset]") }
  addEventListener("keydown", (event) => {
    const button = buttons[event.key?.toLowerCase()]
    const ownsTheKey = event.key === " " ? "input:not([type=range]), select, button, summary, a" : "input[type=text]"
    if (!button || event.ctrlKey || event.metaKey || event.altKey || !one("#shortcuts").checked) return
    if (event.target.closest?.(`${ownsTheKey}, dialog`)) return
    event.preventDefault()
    button.click()
  })
}

function wireControls() {
  all("[data-control]").forEach(wireControl)
  all("[data-do]").forEach(wireCommand)
  wireTransport()
  one("#presets").addEventListener("change", (event) => channel.send("preset", { name: event.target.value }))

  setters.phase = (phase) => (one(".readout-phase").dataset.phase = phase)
  setters.lattices = ([count, chosen]) => {
    const options = Array.from({ length: count }, (_, i) => new Option(`lattice ${i + 1}`, i + 1))
    one("#lattices").replaceChildren(new Option("mean", "mean"), ...options)
    one("#lattices").value = chosen
  }

  // Browsers limit how often the address may change, and a drag would pass that limit.
  let query = null
  let timer = null
  const showQuery = () => {
    timer = query === null ? null : setTimeout(showQuery, 350)
    if (query !== null) history.replaceState(null, "", `?${query}`)
    query = null
  }
  setters.query = (text) => {
    query = text
    if (timer === null) showQuery()
  }
}
