#pragma once
#include <cstdlib>
#define TUNE(name, value)                                                                      \
  (std::getenv("T_" name) ? static_cast<decltype(+(value))>(std::atof(std::getenv("T_" name))) \
                          : (value))
