// Seat sensor for an ATmega328P at 16 MHz (Arduino Uno R3, Nano): A0, A1 and A2 at 500 Hz, sent as
// the binary frames of docs/sensor.md at 115200 bit/s. docs/build-a-sensor.md has the circuit.
//
// It drives the registers itself and must not be mixed with Serial, analogRead or millis.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>
#include <string.h>
#include <util/crc16.h>

#ifndef __AVR_ATmega328P__
#error "This sketch is for the ATmega328P: choose Arduino Uno or Nano as the board."
#endif

const uint8_t CHANNELS = 3;  // left, right, lumbar; use 1 or 2 if you wire fewer
const uint32_t RATE_HZ = 500;
const uint32_t BAUD = 115200;
const uint8_t READINGS = 4;        // averaged into each sample: less noise and less aliasing
const uint8_t FRAME_SAMPLES = 10;  // a frame every 20 ms

const uint16_t PAYLOAD_BYTES = 5 + FRAME_SAMPLES * CHANNELS * sizeof(float);
const uint16_t FRAME_BYTES = 4 + PAYLOAD_BYTES + 2;
const uint32_t TIMER_CYCLES = F_CPU / (RATE_HZ * READINGS);
const uint32_t CONVERSION_CYCLES = 15 * 128;  // 13 ADC clocks, and up to 2 to start the next

static_assert(CHANNELS >= 1 && CHANNELS <= 3, "a frame holds one to three channels");
static_assert(F_CPU % (RATE_HZ * READINGS) == 0 && TIMER_CYCLES <= 65536, "no exact timer period");
static_assert(CHANNELS * CONVERSION_CYCLES < TIMER_CYCLES, "the converter is too slow");
static_assert(FRAME_BYTES * 10 * RATE_HZ / FRAME_SAMPLES < BAUD * 9 / 10, "the line is too slow");
static_assert(FRAME_BYTES < 256, "a frame is indexed by one byte");

struct Batch {
  uint32_t firstSample;
  uint16_t sums[FRAME_SAMPLES][CHANNELS];
};

static Batch filling, full;
static volatile bool isFull;  // `full` belongs to loop() while this is set
static uint8_t frame[FRAME_BYTES];
static volatile uint8_t sentBytes = FRAME_BYTES;

static void convert(uint8_t channel) {
  ADMUX = _BV(REFS0) | channel;  // against the 5 V supply
  ADCSRA |= _BV(ADSC);
}

ISR(TIMER1_COMPA_vect) { convert(0); }

ISR(ADC_vect) {
  static uint8_t channel, reading, sample;
  uint16_t &sum = filling.sums[sample][channel];
  sum = (reading ? sum : 0) + ADC;
  if (++channel < CHANNELS) return convert(channel);
  channel = 0;
  if (++reading < READINGS) return;
  reading = 0;
  if (++sample < FRAME_SAMPLES) return;
  sample = 0;
  // A batch that finds no room is dropped but counted, so the computer sees the gap.
  if (!isFull) {
    full = filling;
    isFull = true;
  }
  filling.firstSample += FRAME_SAMPLES;
}

ISR(USART_UDRE_vect) {
  UDR0 = frame[sentBytes++];
  if (sentBytes == FRAME_BYTES) UCSR0B &= ~_BV(UDRIE0);
}

// The AVR is little-endian and its float is IEEE 754, as the frame wants them.
template <typename T>
static uint8_t *put(uint8_t *at, T value) {
  memcpy(at, &value, sizeof value);
  return at + sizeof value;
}

static void buildFrame() {
  uint8_t *at = put<uint16_t>(frame, 0x01A5);
  at = put<uint16_t>(at, PAYLOAD_BYTES);
  at = put<uint32_t>(at, full.firstSample);
  at = put<uint8_t>(at, CHANNELS);
  for (uint8_t sample = 0; sample < FRAME_SAMPLES; sample++)
    for (uint8_t channel = 0; channel < CHANNELS; channel++)
      at = put<float>(at, full.sums[sample][channel] * (1.0f / READINGS));
  uint16_t crc = 0xFFFF;
  for (const uint8_t *next = frame + 2; next < at; next++) crc = _crc_xmodem_update(crc, *next);
  put<uint16_t>(at, crc);
}

void setup() {
  cli();
  TIMSK0 = 0;  // the Arduino core's millisecond interrupt would make the sampling jitter

  UCSR0A = _BV(U2X0);
  UBRR0 = (F_CPU / 4 / BAUD - 1) / 2;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);  // 8N1
  UCSR0B = _BV(TXEN0);

  DIDR0 = _BV(CHANNELS) - 1;
  ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);  // 125 kHz

  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS10);  // restarts at OCR1A, no prescaler
  OCR1A = TIMER_CYCLES - 1;
  TCNT1 = 0;
  TIMSK1 = _BV(OCIE1A);
  sei();
}

void loop() {
  if (isFull && sentBytes == FRAME_BYTES) {
    __asm__ __volatile__("" ::: "memory");  // `full` and `frame` are shared with the interrupts
    buildFrame();
    __asm__ __volatile__("" ::: "memory");
    isFull = false;
    sentBytes = 0;
    UCSR0B |= _BV(UDRIE0);
  }
  sleep_mode();  // idle: the timer, the converter and the line run on
}

#ifndef ARDUINO
int main() {
  setup();
  for (;;) loop();
}
#endif
