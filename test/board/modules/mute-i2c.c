// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An I2C bus with one chip. Like i2c-xiic and i2c-ocores, it answers EIO for any other address. */
#include <linux/i2c.h>
#include <linux/module.h>

#define BUS 40
#define CHIP 0x68

static int mute_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages,
			 int count)
{
	return messages[0].addr == CHIP ? count : -EIO;
}

static u32 mute_functions(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm mute_algorithm = {
	.master_xfer = mute_transfer,
	.functionality = mute_functions,
};

static struct i2c_adapter mute_adapter = {
	.owner = THIS_MODULE,
	.name = "mute",
	.nr = BUS,
	.algo = &mute_algorithm,
};

module_driver(mute_adapter, i2c_add_numbered_adapter, i2c_del_adapter);
MODULE_DESCRIPTION("An I2C bus that reports a missing acknowledge as EIO");
MODULE_LICENSE("Dual MIT/GPL");
