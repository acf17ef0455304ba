"""Where the vehicle may be: the site's fence and the mission's, and which of them bind it."""

from collections.abc import Sequence

from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.berth import Berth
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route


class Waters:
    """A fence binds the vehicle from when it has been inside it.

    Otherwise loading a mission for another bay would send the vehicle there, with no `start`.
    """

    def __init__(self, vehicle: Vehicle, site: Sequence[Zone], margin: float) -> None:
        self._vehicle, self._margin = vehicle, margin
        self._open = self._unbreached = WayPlanner((), vehicle, margin)
        self.site = self.whole = WayPlanner(site, vehicle, margin)
        self.binding, self.berth = self._open, Berth()
        self._prepared: tuple[Sequence[Zone], Vehicle, WayPlanner] | None = None
        self._checked: tuple[Route, str] | None = None
        """The route that was last held against the site's fence, and how it breaks that."""

    def prepare(self, zones: Sequence[Zone], berth: float = 0.0) -> None:
        """Do the slow part of `with_mission` beforehand. Another thread may call this."""
        vehicle, planner = self._vehicle, self.with_mission(zones, berth)
        planner.prepare()
        self._prepared = zones, vehicle, planner

    def with_mission(self, zones: Sequence[Zone], berth: float = 0.0) -> WayPlanner:
        """The planner for a mission's fence and its margin, together with the site's fence."""
        if self._prepared:
            its_zones, vehicle, planner = self._prepared
            if its_zones is zones and vehicle is self._vehicle and planner.berth == berth:
                return planner
        known = [(z.keep_in, list(z.points), z.radius) for z in zones]
        more = [z for z in self.site.zones if (z.keep_in, list(z.points), z.radius) not in known]
        return WayPlanner([*zones, *more], self._vehicle, self._margin, berth)

    def check_site(self, route: Route, planner: WayPlanner) -> None:
        """A route from Wakeline's own planner has the site's zones, and has been checked."""
        if len(planner.zones) <= len(route.fence):
            return
        if not self._checked or self._checked[0] is not route:
            found = self.site.fence.first_crossing([section.shape for section in route.sections])
            self._checked = route, found[1] if found else ""
        if how := self._checked[1]:
            raise InputError(f"{route.name} goes {how} of this site; change the mission")

    def check_route(self, route: Route, planner: WayPlanner, here: Point, under_way: bool) -> None:
        if refusal := route.refusal(*here, under_way=under_way):
            raise InputError(refusal)
        self.check_site(route, planner)

    def replace(self, whole: WayPlanner) -> None:
        if list(whole.zones) == list(self.whole.zones):
            if whole.berth != self.whole.berth:
                self.binding = whole if self.binding is self.whole else self.binding
                self.whole = whole
            return
        bound_to_site = self.binding is not self._open and self.site.zones
        self.whole, self.binding = whole, self.site if bound_to_site else self._open

    def plan_for(self, vehicle: Vehicle) -> None:
        """What the vehicle can do has changed."""
        before, self._vehicle = (self.site, self.whole), vehicle
        site, whole = (WayPlanner(each.zones, vehicle, self._margin, each.berth) for each in before)
        self.site, self.whole = site, site if self.whole is self.site else whole
        if self.binding is not self._open:
            self.binding = self.whole if self.binding is before[1] else self.site

    def towards(self, home: Point | None) -> WayPlanner:
        """For the way home: the whole fence, unless it neither binds the vehicle nor holds home."""
        if self.binding is self.whole or (home and not self.whole.fence.breach(*home)):
            return self.whole
        return self.site

    def about(self, here: Point) -> WayPlanner:
        """What binds a way from here. A zone that is breached must not wall the boat out."""
        if not self.binding.fence.breach(*here):
            return self.binding
        kept = [zone for zone in self.binding.zones if not Fence([zone]).breach(*here)]
        if kept != list(self._unbreached.zones):
            self._unbreached = WayPlanner(kept, self._vehicle, self._margin)
        return self._unbreached

    def bind(self) -> None:
        self.binding = self.whole

    def release(self) -> None:
        """The vehicle has been put where it is on purpose, or is not where it seems to be."""
        self.binding = self._open

    def notice(self, east: float, north: float) -> None:
        for planner in (self.whole, self.site):
            if self.binding is planner:
                return
            fence = planner.fence
            if not fence.breach(east, north) and fence.is_far(east, north, 1.0):  # Well inside.
                self.binding = planner
                return
