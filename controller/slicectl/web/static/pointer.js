// Follows a mouse or a finger over an SVG.

export const pointIn = (svg, event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

// Reports in the SVG's units until the press ends. One that strays more than `slack` pixels is not also a click.
export function follow(svg, press, { move, end, slack = 0 }) {
  const held = new AbortController();
  // On the window, since capturing the pointer would take clicks from the links in a picture.
  const listen = (type, act) => addEventListener(type, act, { capture: true, signal: held.signal });
  const isOurs = (event) => event.pointerId === press.pointerId;
  let hasStrayed = false;
  for (const type of ["selectstart", "dragstart"]) listen(type, (event) => event.preventDefault());
  listen("pointermove", (event) => {
    if (!isOurs(event) || !svg.isConnected) return;
    hasStrayed ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > slack;
    move(pointIn(svg, event));
  });
  for (const type of ["pointerup", "pointercancel"]) listen(type, (event) => {
    if (!isOurs(event)) return;
    held.abort();
    if (hasStrayed && event.pointerType !== "touch") dropClick(); // the browser itself tells a tap from a drag
    if (svg.isConnected) end?.(pointIn(svg, event));
  });
}

function dropClick() {
  const drop = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener("click", drop, true);
  setTimeout(() => removeEventListener("click", drop, true));
}
