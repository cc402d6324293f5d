// A dial for the back-azimuth. Its number box is the control that the keyboard and the address use.
"use strict";

(() => {
  const turned = (degrees) => `rotate(${degrees}deg)`;
  window.dash_clientside.dial = { turn: (degrees) => ({ transform: turned(degrees || 0) }) };

  document.addEventListener("pointerdown", (down) => {
    const dial = down.target.closest("[data-dial]");
    if (!dial) return;
    const { left, top, width, height } = dial.getBoundingClientRect();
    const angle = ({ clientX, clientY }) => Math.round((Math.atan2(clientX - left - width / 2, top + height / 2 - clientY) * 180) / Math.PI + 360) % 360;
    dial.setPointerCapture(down.pointerId);
    dial.onpointermove = (event) => (dial.querySelector(".needle").style.transform = turned(angle(event)));
    dial.onpointerup = (event) => {
      dial.onpointermove = dial.onpointerup = null;
      window.mohoscope.setView(...dial.dataset.dial.split(" "), angle(event));
    };
  });
})();
