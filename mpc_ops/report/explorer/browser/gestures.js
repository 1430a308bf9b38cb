// Zooming, panning and pointing, by mouse, touch and keyboard.

const LEAST_DRAG_PIXELS = 6;
const WHEEL_PIXELS_TO_DOUBLE = 200;
const PIXELS_IN_A_WHEEL_LINE = 30;

/** Return the time at a position on the screen, within a panel's plotting area. */
function timeAt(area, view, clientX) {
  const { left, width } = area.getBoundingClientRect();
  return view.from + view.span * Math.min(Math.max((clientX - left) / width, 0), 0.9999);
}

/** A mouse reads values as it moves. A drag zooms to the hours covered or, with Shift, pans. */
function listenToMouse(area, view) {
  let drag = null;
  const on = (type, handle) =>
    area.addEventListener(type, (event) => event.pointerType !== "touch" && handle(event));
  const endDrag = () => {
    drag = view.selection = null;
    view.changed(false);
  };

  on("pointerdown", (event) => {
    if (event.button !== 0) return;
    area.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, time: timeAt(area, view, event.clientX), pans: event.shiftKey };
  });
  on("pointermove", (event) => {
    const time = timeAt(area, view, event.clientX);
    if (drag?.pans) {
      view.pan((drag.x - event.clientX) / area.clientWidth);
      drag.x = event.clientX;
      return;
    }
    if (drag) {
      const isFar = Math.abs(event.clientX - drag.x) >= LEAST_DRAG_PIXELS;
      view.selection = isFar ? [drag.time, time] : null;
    }
    view.point(time);
  });
  on("pointerup", () => {
    const ends = view.selection;
    if (ends) view.show(Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends)));
    endDrag();
  });
  on("pointercancel", endDrag);
  area.addEventListener("dblclick", () => view.showAll());

  // A plain wheel is left to scroll the page. A pinch on a trackpad comes as a wheel with Ctrl.
  const onWheel = (event) => {
    const pixels = event.deltaMode ? PIXELS_IN_A_WHEEL_LINE : 1;
    if (event.ctrlKey || event.metaKey) {
      const factor = 2 ** ((pixels * event.deltaY) / WHEEL_PIXELS_TO_DOUBLE);
      view.zoom(factor, timeAt(area, view, event.clientX));
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      view.pan((pixels * event.deltaX) / area.clientWidth);
    } else {
      return;
    }
    event.preventDefault();
  };
  area.addEventListener("wheel", onWheel, { passive: false });
}

/** A tap reads values, one finger pans, and two zoom. `fingers` is shared by all of the panels. */
function listenToTouch(area, view, fingers) {
  const on = (type, handle) =>
    area.addEventListener(type, (event) => event.pointerType === "touch" && handle(event));

  on("pointerdown", ({ pointerId, clientX }) => {
    fingers.set(pointerId, { x: clientX, isTap: !fingers.size });
    if (fingers.size > 1) fingers.forEach((finger) => (finger.isTap = false));
  });
  on("pointermove", ({ pointerId, clientX }) => {
    const finger = fingers.get(pointerId);
    if (!finger || (finger.isTap && Math.abs(clientX - finger.x) < LEAST_DRAG_PIXELS)) return;
    const other = [...fingers.values()].find((each) => each !== finger);
    if (other) {
      const apart = (x) => Math.max(Math.abs(x - other.x), 4 * LEAST_DRAG_PIXELS);
      view.zoom(apart(finger.x) / apart(clientX), timeAt(area, view, other.x));
    } else {
      view.pan((finger.x - clientX) / area.clientWidth);
    }
    Object.assign(finger, { x: clientX, isTap: false });
  });
  on("pointerup", ({ pointerId, clientX }) => {
    if (fingers.get(pointerId)?.isTap) view.point(timeAt(area, view, clientX));
    fingers.delete(pointerId);
  });
  on("pointercancel", ({ pointerId }) => fingers.delete(pointerId));
}

/** Give keys to the buttons' `actions`, and let the arrow keys move the cursor by an hour. */
function listenToKeys(element, view, actions) {
  const step = (hours) =>
    view.point(view.cursor === null ? view.from + view.span / 2 : view.cursor + hours);
  element.addEventListener("keydown", (event) => {
    const action = {
      ArrowLeft: event.shiftKey ? actions.earlier : () => step(-1),
      ArrowRight: event.shiftKey ? actions.later : () => step(1),
      "+": actions.in,
      "=": actions.in,
      "-": actions.out,
      0: actions.all,
      n: actions.next,
      N: actions.next,
      p: actions.previous,
      P: actions.previous,
    }[event.key];
    const isTyping = event.target.matches("select, input[type=date], input[type=radio]");
    if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
