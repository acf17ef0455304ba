// When something has gone wrong: a sound until it is silenced, and what to do next.

import { $, write } from "./page.js";

const PERIOD = 1500; // ms between two calls
const BY_HAND = "Drive it back by hand, or fetch it.";
/** @type {[RegExp, string][]} By the fault's name, as in docs/safety.md. The first that matches is given. */
const ADVICE = [
  [/^page_link/, "Move closer or check the radio. The vehicle carries on, unless a heartbeat timeout is set."],
  [/^vehicle_silent/, "The console runs, but the control nodes do not answer. Be ready to take over by radio control."],
  [/^emergency_stop/, "Make sure that all is clear. Then press Clear the stop, and Resume."],
  [/^battery_critical/, "Fetch the vehicle now, unless it is on its way home or there."],
  [/^battery_silent/, "The battery's failsafes cannot act. Press Go home unless you know the charge."],
  [/^battery/, "See that the vehicle comes home. Change the battery, then press Resume."],
  [/^position_uncertain/, "The vehicle waits for a fix. Watch it, and press Drive if it nears danger."],
  [/^fix_poor/, "The mission goes on. Press Pause if the work needs a better fix."],
  [/^(compass_wrong|gyro_wrong|imu_frozen)/, "The vehicle does without that sensor. Watch its course, and press Go home if in doubt."],
  [/^overpowered/, "Watch where it is carried, and be ready to fetch it."],
  [/^dead_reckoning/, "The vehicle goes on without a fix, and its position grows less sure. Watch it, and press Drive if it nears danger."],
  [/^position_shifted/, "Compare the chart with where the vehicle really is. If they agree, press Resume."],
  [/^(navigation|estimator|position|ekf)/, "The vehicle drifts until its navigation is back. If it nears danger, press Drive, which needs no sensor."],
  [/^water_speed/, "The mission goes on. Clear the sensor of weed when the vehicle is back."],
  [/^checking_response/, "Keep clear for half a minute while it tests itself, or press Stop."],
  [/^(compass|imu)/, `Do not resume: the heading cannot be trusted. ${BY_HAND}`],
  [/^(thruster|steering)/, `Do not resume before the drive has been checked. ${BY_HAND}`],
  [/^aground/, "Press Drive and try going astern, or fetch the vehicle."],
  [/^fence/, "See that the vehicle is clear of danger and inside the fence. Then press Resume or Go home."],
  [/^no_way/, "Drive by hand into open water, or edit the fence."],
  [/^no_safe_way/, "The vehicle will pass close to a vessel. Look at it now, and press Drive if you see a better way."],
  [/^path_blocked/, "Something lies on the path. Edit the mission, or press Resume when it has gone."],
  [/^(off_path|no_progress)/, "Look for a strong current or a fouled thruster. Then press Go home, or Resume at a higher speed."],
  [/^heartbeat/, "Keep this page open and awake. If the mission does not go on by itself, press Resume."],
  [/^log_failed/, "Make room on the vehicle's disk, and the mission goes on by itself. Or press Go home."],
  [/^restarted/, "The control nodes died, and are back. See that all is well, and press Resume or Go home."],
  [/^carried_too_fast/, "The mission goes on. Press Pause if that speed is too high for the work."],
  [/^method_failed/, "Line of sight steers meanwhile. Choose another method in the Method tab."],
  [/^(link_lost|autopilot|pilot|guided)/, "Take the radio control or the ground station. This page cannot move the boat until the autopilot hands it over."],
  [/./, "Read the reason above, and look at the vehicle. Then press Resume, Go home or Drive."],
];
const SILENT = ["emergency_stop", "pilot_took_over"]; // Somebody did these on purpose.

export class Alarm {
  #cause = "";
  #ringing = false;
  #rung = -Infinity;
  #audio = null;

  constructor() {
    // A browser lets a page make sound only after it has been touched.
    const allow = () => (this.#audio ??= new AudioContext()).resume();
    for (const type of ["click", "keydown"]) addEventListener(type, allow, true);
    $("silence").onclick = () => (this.#ringing ? (this.#ringing = false) : ($("advice").hidden = true));
  }

  /** `cause` is the name of a fault, or empty. Each new one rings anew. */
  show(cause) {
    if (cause !== this.#cause) {
      [this.#cause, this.#ringing] = [cause, Boolean(cause) && !SILENT.includes(cause)];
      $("advice").hidden = !cause;
      write("advice-text", cause && ADVICE.find(([pattern]) => pattern.test(cause))[1]);
    }
    write("silence", this.#ringing ? "Silence" : "Hide");
    $("muted").hidden = Boolean(this.#audio) || !this.#ringing;
    if (this.#ringing && this.#audio && performance.now() - this.#rung > PERIOD) this.#ring();
  }

  #ring() {
    const audio = this.#audio, now = audio.currentTime;
    this.#rung = performance.now();
    const tone = new OscillatorNode(audio, { type: "square", frequency: 880 });
    tone.frequency.setValueAtTime(660, now + 0.25);
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start(now);
    tone.stop(now + 0.5);
    navigator.vibrate?.(300);
  }
}
