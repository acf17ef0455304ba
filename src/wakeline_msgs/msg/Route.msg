# A mission, planned for one vehicle.
uint32 id                   # differs from one load to the next
string name
Section[] sections
float64[] plan_progress     # m: the planned speed is given at these points
float64[] plan_speed        # m/s
float64[] schedule_time     # s: an optional further limit on speed, over time
float64[] schedule_speed    # m/s
float64[] loop_start        # m, none or one: where an endless mission carries on after its end
float64[] origin            # none, or latitude and longitude of east = north = 0, in degrees
float64 max_start_distance  # m: it may not be started from further away
Zone[] fence
string crossing             # which leg breaks the fence; empty if none does
string[] warnings
string source_name          # the file that it was read from, for the log
uint8[] source
uint32[] line_number        # the numbered lines of its surveys, in the order in which they are run
string[] line_kind          # lane, cross, shore or line
float64[] line_entry        # m: where each line's lead-in begins
float64[] line_begin        # m
float64[] line_end          # m
float64[] home_from         # m, none or one: from here on the route only returns to launch
float64 margin              # m that its surveys keep from land, and the way home should too
Zone[] area                 # what its surveys are to cover: each outline (keep_in), then its holes
float64[] area_swath        # m, for each of those: the spacing of its lanes
Switch[] switches           # in the order in which they are reached
string job                  # the job whose gaps it reruns; empty for any other mission
float64 job_tolerance       # m: how far off a line that job may be run; 0 for the usual
string job_fix              # the worst fix that it accepts; empty for the usual
