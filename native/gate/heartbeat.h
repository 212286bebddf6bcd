/* Answers the guard's pings, and serves the holds of which no reader has heard. */
#pragma once

/* It begins with what the last gate left. */
void start_heartbeat(int pings);
