/* A whole run by central differences. */
#ifndef ISO_CENTRAL_H
#define ISO_CENTRAL_H

#include "core/analysis/recording/run.h"

iso_status iso_run_central(iso_run_state *run, iso_error *err);

#endif
