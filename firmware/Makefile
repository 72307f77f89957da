# Builds the seat sensor's firmware without the Arduino IDE. See docs/build-a-sensor.md.
BUILD ?= build
PORT ?= /dev/ttyACM0
# Nanos with the old bootloader need 57600.
UPLOAD_BAUD ?= 115200

.PHONY: all upload simulator
all: $(BUILD)/seat_sensor.hex
simulator: $(BUILD)/simulate

$(BUILD)/seat_sensor.elf: seat_sensor/seat_sensor.ino
	mkdir -p $(BUILD)
	avr-g++ -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu++11 -Os -Wall -Wextra -Werror -x c++ $< -o $@

$(BUILD)/seat_sensor.hex: $(BUILD)/seat_sensor.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(BUILD)/simulate: simulate.c
	mkdir -p $(BUILD)
	$(CC) -O2 -Wall -Werror $< -lsimavr -o $@

upload: $(BUILD)/seat_sensor.hex
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -U flash:w:$<:i
