// The meaning of a term of glossary.py, shown while it is under the pointer or after a tap.

export function bindTerms(view) {
  let tip = null
  const hide = () => {
    tip?.remove()
    tip = null
  }
  const show = ({ target }) => {
    const term = target.closest(".term")
    hide()
    if (!term) return
    tip = Object.assign(document.createElement("div"), { className: "meaning", popover: "auto", role: "tooltip" })
    tip.append(Object.assign(document.createElement("b"), { textContent: `${term.dataset.term}. ` }), term.dataset.meaning)
    view.el.append(tip)
    tip.showPopover()
    const { left, top, bottom } = term.getBoundingClientRect()
    const { clientWidth, clientHeight } = document.documentElement
    const y = bottom + tip.offsetHeight + 8 > clientHeight ? top - tip.offsetHeight - 4 : bottom + 4
    tip.style.inset = `${y}px auto auto ${Math.max(Math.min(left, clientWidth - tip.offsetWidth - 4), 4)}px`
    addEventListener("scroll", hide, { once: true, capture: true })
  }
  view.el.addEventListener("pointerover", (event) => event.pointerType === "mouse" && show(event))
  view.el.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hide())
  view.el.addEventListener("click", show)
}
