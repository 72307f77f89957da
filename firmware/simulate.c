/* Runs the firmware in simavr: simulate FIRMWARE.elf INPUT RATE_HZ OUTPUT
 *
 * INPUT holds the voltages on A0, A1 and A2, as rows of three uint16 millivolts at RATE_HZ.
 * OUTPUT gets the bytes that the board sends while they last.
 */
#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

enum { PINS = 3, CLOCK_HZ = 16000000, SUPPLY_MV = 5000 };

static FILE *input, *output;
static uint64_t rate_hz, rows_read;
static uint16_t row_mv[PINS];

static void on_conversion(avr_irq_t *irq, uint32_t value, void *board) {
  avr_t *avr = board;
  while (rows_read <= avr->cycle * rate_hz / CLOCK_HZ && fread(row_mv, sizeof row_mv, 1, input))
    rows_read++;
  for (int pin = 0; pin < PINS; pin++)
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + pin), row_mv[pin]);
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) { fputc(value, output); }

static void never_wait(avr_t *avr, avr_cycle_count_t cycles) {}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  if (count != 5 || elf_read_firmware(arguments[1], &firmware) ||
      !(input = fopen(arguments[2], "rb")) || !(rate_hz = atoi(arguments[3])) ||
      !(output = fopen(arguments[4], "wb"))) {
    fputs("usage: simulate FIRMWARE.elf INPUT RATE_HZ OUTPUT\n", stderr);
    return 2;
  }
  avr_t *avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = CLOCK_HZ;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
  avr->sleep = never_wait;

  uint32_t no_console = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte,
                          NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER),
                          on_conversion, avr);
  while (!feof(input)) {
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) return 1;
  }
  return fclose(output) != 0;
}
