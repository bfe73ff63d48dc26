/* All that the firmware needs of a board. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_open_line(void);
uint8_t board_read(void); /* waits for a byte */
void board_write(uint8_t byte);

#endif
