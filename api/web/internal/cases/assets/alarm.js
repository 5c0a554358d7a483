// Sounds on any open page of a midwife's while an urgent alert waits for an answer.

const banner = document.getElementById('alarm');
const [link, needsTap] = [banner.querySelector('a'), banner.querySelector('span[hidden]')];
let speaker, waiting = 0;

function sound() {
  speaker ??= new AudioContext();
  // A browser keeps a page silent until it has been touched.
  needsTap.hidden = speaker.state === 'running';
  if (!needsTap.hidden) return void speaker.resume().then(() => { needsTap.hidden = true; });
  for (const [i, frequency] of [880, 660, 880, 660].entries()) {
    const tone = new OscillatorNode(speaker, {frequency, type: 'triangle'});
    tone.connect(speaker.destination);
    tone.start(speaker.currentTime + i * 0.3);
    tone.stop(speaker.currentTime + i * 0.3 + 0.25);
  }
}

async function look() {
  try {
    const response = await fetch('/cases/alarm', {signal: AbortSignal.timeout(4000)});
    waiting = response.redirected ? 0 : (await response.json()).urgent ?? waiting;
  } catch {} // with no answer, an alarm goes on
  const words = waiting === 1 ? 'An urgent alert is waiting for an answer.' : `${waiting} urgent alerts are waiting for an answer.`;
  if (link.textContent !== words) link.textContent = words;
  banner.hidden = !waiting;
  if (waiting) sound();
}

addEventListener('click', () => (speaker ??= new AudioContext()).resume());
setInterval(look, 4000);
look();
