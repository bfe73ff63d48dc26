/* Arm's MPS2 with the AN500 image: start-up, and UART 0. For another board, replace this file and mps2.ld. */
#include <string.h>

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define RESET_CONTROL REGISTER(0xE000ED0C)
#define INTERRUPTS_ENABLED REGISTER(0xE000E100)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPT_CLEAR REGISTER(0x4000400C)
#define UART_DIVISOR REGISTER(0x40004010)

enum { CLOCK_HZ = 25000000, BAUD = 115200, RECEIVE_INTERRUPT = 0 };
enum { SENDING = 1, RECEIVED = 2, SEND_ON = 1, RECEIVE_ON = 2, RECEIVE_INTERRUPT_ON = 8 };
enum { FULL_FPU_ACCESS = 0xF << 20, RESET_REQUEST = 0x05FA0004 };

extern uint8_t stack_top[], data_in_flash[], data_start[], data_end[], zeroed_start[], zeroed_end[];
int main(void);

/* The UART holds one byte, and a re-solve takes seconds. Bytes that do not fit are lost, and the host sends again. */
static volatile uint8_t ring[8192];
static volatile uint32_t written, taken;

static void on_byte(void) {
    UART_INTERRUPT_CLEAR = RECEIVED;
    while (UART_STATE & RECEIVED) {
        uint8_t byte = (uint8_t)UART_DATA;
        if (written - taken < sizeof ring) ring[written++ % sizeof ring] = byte;
    }
}

void board_open_line(void) {
    UART_DIVISOR = CLOCK_HZ / BAUD;
    UART_CONTROL = SEND_ON | RECEIVE_ON | RECEIVE_INTERRUPT_ON;
    INTERRUPTS_ENABLED = 1u << RECEIVE_INTERRUPT;
}

uint8_t board_read(void) {
    while (written == taken) {
        __asm__ volatile("cpsid i" ::: "memory"); /* or a byte could come between the test and the sleep */
        if (written == taken) __asm__ volatile("wfi");
        __asm__ volatile("cpsie i" ::: "memory");
    }
    uint8_t byte = ring[taken % sizeof ring];
    taken++;
    return byte;
}

void board_write(uint8_t byte) {
    while (UART_STATE & SENDING) continue;
    UART_DATA = byte;
}

static void on_fault(void) {
    for (;;) RESET_CONTROL = RESET_REQUEST;
}

void on_reset(void) {
    COPROCESSOR_ACCESS |= FULL_FPU_ACCESS; /* the library needs the FPU, even in a soft-float program */
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
    memset(zeroed_start, 0, (size_t)(zeroed_end - zeroed_start));
    main();
    on_fault();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*exceptions[15])(void), (*interrupts[1])(void);
} vectors = {stack_top, {on_reset, on_fault, on_fault}, {[RECEIVE_INTERRUPT] = on_byte}};
