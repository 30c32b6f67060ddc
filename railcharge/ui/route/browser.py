"""What only the browser can know: that a planner is still typing, or has clicked twice."""

import streamlit as st

CATCH_UP = "catch-up"
_SCRIPT = f"""<style>.st-key-{CATCH_UP} {{display: none}}</style><script>
if (!window.railchargeEditors) {{
  window.railchargeEditors = true
  const GRID_AT_REST_MS = 8000
  let usedAt = 0, pressedAt = 0
  const listen = (kind, listener) => document.addEventListener(kind, listener, true)
  listen("pointerdown", () => usedAt = Date.now())
  listen("keydown", event => {{
    usedAt = Date.now()
    // Every key in an open cell starts a timer of the grid's. In a busy browser the last
    // character's fires after Enter, and closes the cell without its value. Characters need none.
    if (event.key?.length === 1 && event.target.closest(".gdg-clip-region")) event.stopPropagation()
  }})
  // The second click of a double click could land on the form that the first one brought.
  listen("click", event => {{
    if (event.detail > 1 && event.target.closest('[data-testid="stFormSubmitButton"]')) {{
      event.stopPropagation()
      event.preventDefault()
    }}
  }})
  // A grid reports an edit 150 ms later, and not at all if it is left before. So leaving waits.
  const REPORTED_MS = 300
  const LEAVING = '[role="tab"], [data-testid="stButtonGroup"] button, a[href]'
  let editedAt = 0, held = null
  listen("keydown", event => {{
    if (event.target.closest('.gdg-clip-region, [data-testid="stDataFrame"]')) editedAt = Date.now()
  }})
  listen("pointerdown", event => {{
    const isEditing = document.querySelector("#portal .gdg-clip-region")
    held = (isEditing || Date.now() - editedAt < GRID_AT_REST_MS) && event.target.closest(LEAVING)
  }})
  for (const kind of ["pointerdown", "mousedown", "click"]) listen(kind, event => {{
    if (!held || !event.isTrusted) return
    event.stopPropagation()
    event.preventDefault()
    if (kind !== "click") return
    const pressed = held
    held = null
    setTimeout(() => pressed.click(), REPORTED_MS)
  }})
  // A click on the last row opens its cell, which would take a whole block as one text.
  listen("paste", event => {{
    const cell = event.target.closest(".gdg-clip-region")
    const text = event.clipboardData.getData("text")
    if (!cell || !/[\\t\\n]/.test(text.trim())) return
    event.stopPropagation()
    event.preventDefault()
    event.target.dispatchEvent(new KeyboardEvent("keydown", {{key: "Escape", bubbles: true}}))
    const clipboardData = new DataTransfer()
    clipboardData.setData("text/plain", text)
    const again = new ClipboardEvent("paste", {{clipboardData, bubbles: true}})
    let frames = 0
    const toTheGrid = () => cell.isConnected || !document.activeElement.closest("canvas")
      ? ++frames < 120 && requestAnimationFrame(toTheGrid)
      : document.activeElement.dispatchEvent(again)
    toTheGrid()
  }})
  const isTyping = () =>
    document.querySelector('#portal .gdg-clip-region, [data-testid="stPopoverBody"] input:focus')
    || (document.hasFocus() && document.activeElement.closest('[data-testid="stDataFrame"]')
        && Date.now() - usedAt < GRID_AT_REST_MS)
  setInterval(() => {{
    const button = document.querySelector(".st-key-{CATCH_UP} button")
    if (button && !isTyping() && Date.now() - pressedAt > 2000) {{
      pressedAt = Date.now()
      button.click()
    }}
  }}, 200)
}}
</script>"""


def guard_typing() -> None:
    """The browser then presses a button keyed ``CATCH_UP``, once no typing would be lost by it."""
    st.html(_SCRIPT, unsafe_allow_javascript=True)
