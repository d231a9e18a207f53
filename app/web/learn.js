// The guided experiments. Their text is in the page; the server only sets up their scenes.

function showScene(section, number) {
  channel.send("scene", { lesson: section.dataset.lesson, number })
  showTab(one(`[data-scene="${number}"]`, section).dataset.tab)
  for (const button of all("[data-scene]", section)) button.setAttribute("aria-pressed", Number(button.dataset.scene) === number)
}

function beginLesson(name) {
  const section = one(`[data-lesson="${name}"]`)
  for (const other of all("[data-lesson]")) other.hidden = other !== section
  for (const choice of all("input", section)) choice.checked = false
  one(".try", section).hidden = true
  one("details", section).open = false
  one("#lesson").hidden = false
  scrollTo(0, 0)
  showScene(section, 0)
  one("h2", section).focus({ preventScroll: true })
}

function wireLessons() {
  one("#with-sliders").addEventListener("click", ({ target }) => {
    target.setAttribute("aria-pressed", one(".page").classList.toggle("with-sliders"))
  })
  for (const button of all("[data-begin]")) button.addEventListener("click", () => beginLesson(button.dataset.begin))
  for (const section of all("[data-lesson]")) {
    const right = one(`input[value="${section.dataset.answer}"]`, section)
    one("fieldset", section).addEventListener("change", () => {
      one(".try", section).hidden = false
      one(".verdict", section).textContent = right.checked ? "You were right." : `The answer is “${right.parentNode.textContent}”.`
    })
    for (const button of all("[data-scene]", section)) button.addEventListener("click", () => showScene(section, Number(button.dataset.scene)))
    one(".close", section).addEventListener("click", () => {
      one("#lesson").hidden = true
      showTab("learn")
      one(`[data-begin="${section.dataset.lesson}"]`).focus()
    })
  }
}
