#pragma once
#include <cstdlib>
#include <cstdio>
#define TUNE(name, fallback) ([]{ static const double v = getenv(name) ? atof(getenv(name)) : (fallback); return v; }())
