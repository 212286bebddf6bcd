/* Brings running processes up to date after the daemon has changed clocks or assignments. */
#pragma once

void update_all(void);
