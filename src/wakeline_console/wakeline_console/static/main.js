// Joins the parts of the page to the link.

import { Alarm } from "./alarm.js";
import { calm, noteSituation, withdraw } from "./ask.js";
import { Chart } from "./chart.js";
import { Drive } from "./drive.js";
import { LoadedEnergy } from "./energy.js";
import { Helm } from "./helm.js";
import { Link } from "./link.js";
import { Logs } from "./logs.js";
import { Missions } from "./missions.js";
import { $, all, complain, element, toast, write } from "./page.js";
import { ParameterForm } from "./parameters.js";
import { Plots } from "./plots.js";
import { Polyline } from "./polyline.js";
import { showEvents, showInstruments, showReadouts, showState } from "./status.js";

const link = new Link({ about: hearAbout, news: hearNews, lost: refresh, locked: askForToken });
const chart = new Chart(), plots = new Plots();
const missions = new Missions(link, chart, () => { showTab("mission-tab"); logs.closeReport(); });
const helm = new Helm(link, chart), drive = new Drive(link);
const alarm = new Alarm(), logs = new Logs(link, missions), energy = new LoadedEnergy(link);
/** @type {Record<string, ParameterForm>} */
const forms = { gains: new ParameterForm(link, $("gains")) };
for (const holder of all("[data-group]")) forms[holder.dataset.group] = new ParameterForm(link, holder);

let methods = [];
let status = null, statusTime = 0, log = "", route = null, roundTrip = null, drivenElsewhere = false;
/** Which route and parameters the page has fetched. */
let editions = {};
/** After the console has restarted: the route that the vehicle was on before. */
let routeBefore = null;
let routesAwaited = 0;
let stopping = null;

const isFollowed = (picture) => picture !== null && picture.id === status?.route_id;

function refresh() {
  const now = performance.now(), unconfirmed = stopping !== null && now - stopping > 700;
  const { up, locked } = link, age = (now - statusTime) / 1000, followed = isFollowed(route) ? route : null;
  const { state, trouble } = showState({ status, age, up, locked, unconfirmed, hasReport: Boolean(log), route: followed });
  if (status) showInstruments(status, followed, chart.origin, up ? roundTrip : null);
  // A moment's silence withdraws no question: a command that cannot get through fails by itself.
  if (state) noteSituation(`${calm(state)} ${status.route_id}`);
  helm.show(state, status, followed);
  drive.show(state, status, drivenElsewhere);
  logs.show(state, status, log);
  alarm.show(trouble);
  energy.show(state, status, `${editions.route} ${editions.parameters}`);
  missions.show({ state, status, awaited: routesAwaited > 0 });
}

function showTab(id) {
  for (const tab of all("[role=tab]")) {
    const panel = tab.getAttribute("aria-controls");
    tab.setAttribute("aria-selected", String(panel === id));
    $(panel).hidden = panel !== id;
  }
  logs.refresh();
}

function showMethod() {
  $("method").value = status.method;
  write("method-title", methods.find(({ name }) => name === status.method)?.title ?? "");
  forms.gains.show(status.method);
}

async function fetchRoute(edition) {
  routesAwaited += 1;
  try {
    // A console that has just restarted knows no route yet. The page must not forget the fence.
    const picture = (await link.get("route")) ?? (isFollowed(route) ? route : null);
    if (edition === editions.route) chart.route = missions.loaded = route = picture;
  } catch (error) {
    if (error.status) toast(`the path cannot be shown: ${error.message}`, true);
    if (edition === editions.route) chart.route = null; // Better no path than the wrong one.
    setTimeout(() => edition === editions.route && delete editions.route, 2000);
  }
  routesAwaited -= 1;
}

function hearAbout(about) {
  ({ methods } = about);
  plots.thrusters = about.thrusters;
  missions.about = about;
  drive.topSpeed = about.top_speed;
  chart.underlay.open(about, link);
  write("vehicle", about.vehicle);
  $("vehicle").title = `ROS namespace ${about.namespace}`;
  $("sign-in").hidden = true;
  $("method").replaceChildren(...methods.map(({ name, number, bar }) => {
    const text = name + (number ? ` (Method ${number})` : "") + (bar ? ", not available" : "");
    return element("option", { value: name, disabled: Boolean(bar), title: bar }, text);
  }));
  $("built-in").replaceChildren($("built-in").firstChild, ...about.missions.map((name) => element("option", {}, name)));
  if (status) showMethod();
  editions = {};
}

function hearNews(news) {
  if (news.restarted) {
    routeBefore = status?.route_id ?? null;
    chart.trail.add(null);
  }
  if (news.status) {
    // The same mission goes on: the trail is worth keeping. Otherwise this is another voyage.
    if (routeBefore !== null && routeBefore !== news.status.route_id) {
      chart.trail = new Polyline();
      delete editions.route;
    }
    if (route?.returns && String(status?.home) !== String(news.status.home)) delete editions.route;
    const switched = status?.method !== news.status.method;
    routeBefore = null;
    chart.status = status = news.status;
    statusTime = performance.now() - news.age * 1000;
    showReadouts(status);
    if (switched) showMethod();
  }
  for (const point of news.trail) chart.trail.add(point);
  $("chart").dataset.trail = String(chart.trail.count);
  plots.add(news.samples);
  showEvents(news.events);
  [log, roundTrip, drivenElsewhere] = [news.log, news.round_trip, news.driven_elsewhere];
  if (String(news.origin) !== String(chart.vehicleOrigin) && news.origin) {
    chart.vehicleOrigin = news.origin;
    missions.planAgain();
  }
  if (news.events.length) logs.refresh();
  if (news.route !== editions.route) fetchRoute((editions.route = news.route));
  if (news.parameters !== editions.parameters) Object.values(forms).forEach((each) => each.refresh());
  editions.parameters = news.parameters;
  chart.redraw();
  refresh();
  drive.send();
}

function askForToken(tried) {
  write("sign-in-why", tried ? "That token is wrong." : "It is in the address that was printed when the console started.");
  $("sign-in").hidden = false;
}

async function fetchOrigin() {
  const origin = await link.get("origin").catch(() => void setTimeout(fetchOrigin, 2000));
  if (origin === undefined || String(origin) === String(chart.givenOrigin)) return;
  chart.givenOrigin = origin;
  missions.planAgain();
}

forms.battery.onchange = () => missions.planAgain();
forms.mission.onchange = () => {
  missions.planAgain();
  fetchOrigin();
};
forms.failsafe.onchange = () => {
  const { heartbeat_timeout: seconds, heartbeat_action: action } = forms.failsafe.values;
  write("heartbeat", seconds
    ? `This page is the operator's heartbeat. After ${seconds} s without one, the vehicle's action is “${action}”.`
    : "The vehicle carries on if this page is lost. Set heartbeat_timeout to change that.");
};

/** Tries until the vehicle confirms it: unlike any other command, this one is never too late. */
async function emergencyStop() {
  const first = stopping === null;
  withdraw();
  stopping ??= performance.now();
  do {
    await link.emergencyStop().then(() => (stopping = null), () => new Promise((go) => setTimeout(go, 300)));
  } while (first && stopping !== null);
}

// On the press, not the release: a thumb that slides off must still stop the boat.
$("emergency_stop").onpointerdown = emergencyStop;
$("emergency_stop").onclick = (event) => event.detail || emergencyStop();

$("method").onchange = async () => {
  const method = $("method").value;
  await link.command("set_method", { method }).then(toast, complain);
  showMethod(); // The one that steers, until the vehicle says that it has changed.
};

// A closed menu would take an arrow or a letter as a choice, and these menus act at once. Space or Enter opens one.
addEventListener("keydown", (event) => {
  const chooses = /^(Arrow.+|Page.+|Home|End|\S)$/.test(event.key) && !(event.altKey || event.ctrlKey || event.metaKey);
  if (chooses && event.target instanceof HTMLSelectElement) event.preventDefault();
});

$("clear-trail").onclick = () => (chart.trail = new Polyline());
$("toast").onclick = () => ($("toast").hidden = true);
for (const tab of all("[role=tab]")) tab.onclick = () => showTab(tab.getAttribute("aria-controls"));

$("sign-in").onsubmit = (event) => {
  event.preventDefault();
  link.useToken($("token").value.trim());
  link.connect();
};

/** Takes a token out of the address, where it would be seen and kept in the history. */
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return false;
  link.useToken(token);
  history.replaceState(null, "", location.pathname);
  return true;
}

addEventListener("hashchange", () => takeToken() && link.connect());
takeToken();
link.open();
setInterval(refresh, 250);
