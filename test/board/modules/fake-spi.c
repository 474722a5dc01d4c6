// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An SPI controller that records what is sent under each chip select, in the
 * parameter "sent". Byte N of each reply is 0xA0 + N. Writing a framing to the
 * parameter "peer" has regmap make a write and a read with it.
 */
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/spi/spi.h>

static char sent[4096];
module_param_string(sent, sent, sizeof(sent), 0644);
static uint mode, hertz, answer;
module_param(mode, uint, 0444);
module_param(hertz, uint, 0444);
module_param(answer, uint, 0444);

static struct platform_device *parent;
static struct spi_device *chip;

static int send_message(struct spi_controller *controller,
			struct spi_message *message)
{
	size_t end = strlen(sent), count = 0, i;
	struct spi_transfer *part;

	list_for_each_entry(part, &message->transfers, transfer_list) {
		for (i = 0; i < part->len; i++, count++) {
			end += scnprintf(sent + end, sizeof(sent) - end, "%02x",
					 part->tx_buf ? ((u8 *)part->tx_buf)[i] :
							0);
			if (part->rx_buf)
				((u8 *)part->rx_buf)[i] = 0xa0 + count;
		}
		if (part->cs_change)
			end += scnprintf(sent + end, sizeof(sent) - end, " ");
		hertz = part->speed_hz;
	}
	scnprintf(sent + end, sizeof(sent) - end, " ");
	mode = message->spi->mode;
	message->actual_length = count;
	message->status = 0;
	spi_finalize_current_message(controller);
	return 0;
}

static int run_peer(const char *text, const struct kernel_param *parameter)
{
	struct regmap_config config = {};
	int reg, value, is_little, err;
	struct regmap *map;

	if (sscanf(text, "%i %i %i %li %li %i %i %i", &config.reg_bits,
		   &config.pad_bits, &config.val_bits, &config.read_flag_mask,
		   &config.write_flag_mask, &is_little, &reg, &value) != 8)
		return -EINVAL;
	config.val_format_endian =
		is_little ? REGMAP_ENDIAN_LITTLE : REGMAP_ENDIAN_BIG;
	map = regmap_init_spi(chip, &config);
	if (IS_ERR(map))
		return PTR_ERR(map);
	err = regmap_write(map, reg, value);
	/* It cannot read a packed frame. */
	if (!err && config.val_bits % 8 == 0)
		err = regmap_read(map, reg, &answer);
	regmap_exit(map);
	return err;
}
module_param_call(peer, run_peer, NULL, NULL, 0200);

static int __init start(void)
{
	struct spi_board_info info = { .modalias = "dh2228fv",
				       .max_speed_hz = 500000 };
	struct spi_controller *controller;
	int err;

	parent = platform_device_register_simple("fake-spi", 0, NULL, 0);
	controller = spi_alloc_host(&parent->dev, 0);
	controller->bus_num = 7;
	controller->num_chipselect = 1;
	controller->mode_bits = SPI_CPOL | SPI_CPHA;
	controller->transfer_one_message = send_message;
	err = spi_register_controller(controller);
	chip = err ? NULL : spi_new_device(controller, &info);
	return chip ? 0 : -ENODEV;
}
module_init(start);

MODULE_DESCRIPTION("An SPI controller that records what it sends");
MODULE_LICENSE("Dual MIT/GPL");
