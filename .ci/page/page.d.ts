/** The element with that id. One whose id is only known as the page runs may be anything. */
type ElementOf<Id extends string> = string extends Id ? any : Id extends keyof Elements ? Elements[Id] : never;

// What its script in vendor/ leaves on the window. Leaflet's `L` is declared by @types/leaflet.
declare var geodesic: {
  Geodesic: {
    WGS84: {
      Direct(lat: number, lon: number, azimuth: number, metres: number): { lat2: number; lon2: number };
      Inverse(lat1: number, lon1: number, lat2: number, lon2: number): { s12: number; azi1: number };
    };
  };
};
