// A gong struck twenty times a second, and a siren that winds up and down. Silent until asked for.

let voices;

function build() {
  const audio = new AudioContext();
  const gain = (level, to) => {
    const node = new GainNode(audio, { gain: level });
    node.connect(to);
    return node;
  };
  const tone = (frequency, type, to) => {
    const node = new OscillatorNode(audio, { frequency, type });
    node.connect(to);
    node.start();
    return node;
  };
  const bell = gain(0, audio.destination);
  const strikes = gain(0.5, bell);
  tone(20, "sawtooth", gain(-0.5, strikes.gain));
  for (const frequency of [1120, 1410, 2790]) tone(frequency, "sine", strikes);
  const siren = gain(0, audio.destination);
  return { audio, bell, siren, motor: tone(120, "triangle", siren) };
}

export function sound(wanted, bell, siren) {
  if (!wanted && !voices) return;
  voices ??= build();
  const now = voices.audio.currentTime;
  voices.bell.gain.setTargetAtTime(wanted && bell ? 0.05 : 0, now, 0.02);
  voices.siren.gain.setTargetAtTime(wanted && siren ? 0.12 : 0, now, wanted ? 1 : 0.02);
  voices.motor.frequency.setTargetAtTime(siren ? 620 : 120, now, 1.5);
}
