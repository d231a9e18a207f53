// What the address cannot hold stays in the tab's storage, so that a reload loses nothing: see kept_layout.py.

const KEY = "tasep-lab-v1-kept"
const PAUSE = 250 // ms for a drag to rest

export function bindKeeping(view) {
  let timer = null
  view.operations.changed = () => {
    clearTimeout(timer)
    timer = setTimeout(() => view.send("keep"), PAUSE)
  }
  view.operations.keep = (_, text) => {
    try {
      sessionStorage.setItem(KEY + location.pathname, text)
    } catch {
      view.send("not_kept")
    }
  }
  if (!new URLSearchParams(location.search).has("kept")) return
  let text = null
  try {
    text = sessionStorage.getItem(KEY + location.pathname)
  } catch {
    // Storage may be forbidden, as in a frame; the server then says that the layout is missing.
  }
  requestAnimationFrame(() => view.send("restore", { text }))
}
