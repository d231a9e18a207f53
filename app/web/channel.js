// The browser's end of session/channel.py.

const all = (selector, within = document) => [...within.querySelectorAll(selector)]
const one = (selector, within = document) => within.querySelector(selector)

const channel = {
  document: null, // Bokeh's
  model: null,
  sent: 0,
  seen: 0,
  unanswered: new Map(), // by the number of a command: what to do on its answer

  open(model) {
    this.model = model
    this.document = model.document
    model.properties.down.change.connect(() => {
      const message = model.down
      queueMicrotask(() => this.receive(message)) // once Bokeh has finished its own patch
    })
    this.send("hello")
  },

  /** Send a command, or with none, just the number of the last frame painted. */
  send(command, args = {}, answered = null) {
    if (!this.model) return
    const message = { number: ++this.sent, seen: this.seen }
    if (command) Object.assign(message, { do: command, with: args })
    if (answered) this.unanswered.set(this.sent, answered)
    this.model.up = JSON.stringify(message)
  },

  receive(buffer) {
    const length = new DataView(buffer).getUint32(0, true)
    const unpack = (_, value) => {
      if (!value?.array) return value
      const Type = value.array === "uint8" ? Uint8Array : Float32Array
      return new Type(buffer, 4 + length + value.offset, value.size)
    }
    const [, list] = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), unpack)
    for (const [operation, name, argument] of list) operations[operation](name, argument)
  },

  find(id) {
    return this.document.get_model_by_id(id)
  },
}

const places = new Map()

/** The elements with this value of a data attribute. The page's elements never change. */
function placed(attribute, name) {
  const selector = `[data-${attribute}="${name}"]`
  if (!places.has(selector)) places.set(selector, all(selector))
  return places.get(selector)
}

/** Values that need more than an input set, by name. Other scripts add to it. */
const setters = {}

/** What the server can ask for. Other scripts add to it. */
const operations = {
  text(name, text) {
    for (const element of placed("text", name)) element.textContent = text
  },
  show(name, shown) {
    for (const element of placed("show", name)) element.hidden = !shown
  },
  value(name, value) {
    setters[name]?.(value)
    for (const element of placed("value", name)) element[element.type === "checkbox" ? "checked" : "value"] = value
  },
  properties(id, values) {
    channel.find(id)?.setv(values, { sync: false })
  },
  data(id, data) {
    channel.find(id)?.setv({ data }, { sync: false, check_eq: false })
  },
  answer(_, number) {
    const answered = channel.unanswered.get(number)
    channel.unanswered.delete(number)
    answered?.()
  },
  frame(_, number) {
    if (number === null) return // no receipt is wanted
    requestAnimationFrame(() => {
      channel.seen = number
      channel.send()
    })
  },
  notice(_, text) {
    one("#notice span").textContent = text
    one("#notice").hidden = !text
  },
}
