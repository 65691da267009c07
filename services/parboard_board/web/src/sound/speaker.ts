/** Each sound is one looped buffer. The audio thread repeats it, so a hidden tab's slow timers cannot silence it. */
import { signal } from "@preact/signals";

export type Sound = "emergency" | "urgent" | "notLive" | "warning" | "notice";

/** `notesHz` play in turn, with 0 for a rest, and start again every `periodS`. */
const PATTERNS: Record<Sound, { notesHz: number[]; noteS: number; periodS: number; volume: number }> = {
  emergency: { notesHz: [1320, 880, 1320, 880], noteS: 0.2, periodS: 0.9, volume: 0.9 },
  urgent: { notesHz: [988, 0, 988, 0, 988], noteS: 0.14, periodS: 2, volume: 0.7 },
  notLive: { notesHz: [660, 523, 392], noteS: 0.25, periodS: 3, volume: 0.7 },
  warning: { notesHz: [740, 0, 740], noteS: 0.15, periodS: 8, volume: 0.5 },
  notice: { notesHz: [587], noteS: 0.25, periodS: 30, volume: 0.3 },
};
const SAMPLE_RATE_HZ = 22_050;
const FADE_S = 0.01;
// A context that is allowed to run still takes a moment to start.
const START_MS = 500;

/** Browsers keep a page silent until someone has touched it. */
export const blocked = signal(false);

let context: AudioContext | undefined;

/** Plays until the returned function is called. */
export function play(sound: Sound): () => void {
  const audio = openSpeaker();
  if (!audio) return () => {};
  const source = new AudioBufferSourceNode(audio, { buffer: render(sound), loop: true });
  source.connect(audio.destination);
  source.start();
  return () => {
    source.stop();
    source.disconnect();
  };
}

export function openSpeaker(): AudioContext | undefined {
  if (context) return context;
  try {
    context = new AudioContext();
  } catch {
    blocked.value = true;
    return undefined;
  }
  const audio = context;
  const check = () => {
    blocked.value = audio.state !== "running";
  };
  const resume = () => audio.state !== "running" && audio.resume().catch(check);
  audio.onstatechange = check;
  setTimeout(check, START_MS);
  for (const event of ["click", "touchend", "keydown", "visibilitychange"]) {
    document.addEventListener(event, resume, { capture: true });
  }
  return audio;
}

function render(sound: Sound): AudioBuffer {
  const { notesHz, noteS, periodS, volume } = PATTERNS[sound];
  const buffer = new AudioBuffer({ length: Math.round(periodS * SAMPLE_RATE_HZ), sampleRate: SAMPLE_RATE_HZ });
  const samples = buffer.getChannelData(0);
  for (let index = 0; index < notesHz.length * noteS * SAMPLE_RATE_HZ; index++) {
    const timeS = index / SAMPLE_RATE_HZ;
    const intoNoteS = timeS % noteS;
    const phase = 2 * Math.PI * (notesHz[Math.floor(timeS / noteS)] ?? 0) * intoNoteS;
    const fade = Math.min(1, intoNoteS / FADE_S, (noteS - intoNoteS) / FADE_S);
    // The third harmonic carries over engine noise from a small speaker.
    samples[index] = volume * fade * (Math.sin(phase) + Math.sin(3 * phase) / 3);
  }
  return buffer;
}
