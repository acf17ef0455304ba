// Preloaded into the private root's Gazebo 11 when it has a display.
//
// Ogre 1.9 makes a window on one connection to the X server, flushes that, and at once draws on
// the window through another. A busy server may read the second first, and Gazebo then dies of
// BadDrawable. So here a flush waits until the server has acted.

extern "C" {

struct Display;
int XSync(Display* display, int discard_events);

int XFlush(Display* display) { return XSync(display, 0); }
}
