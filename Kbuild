# SPDX-License-Identifier: GPL-2.0

include $(src)/rust/Kbuild.crates
include $(src)/rust/bindings/Kbuild.bindgen

$(eval $(call library,rust/bindings/media_bindings,))
$(eval $(call library,rust/media/media,media_bindings))
$(eval $(call library,rust/videobuf/videobuf,media))
$(eval $(call library,rust/pixel/pixel,))
$(eval $(call library,rust/h264/h264,))
$(eval $(call crate,drivers/rvivid/rvivid,media videobuf pixel h264))
$(eval $(call crate,drivers/sample/sample,media videobuf))

# Kbuild cannot yet export a crate from one module to another, so each driver
# links the core.
core-objects := rust/bindings/helpers.o $(call objects,media_bindings media videobuf)

obj-m += rvivid.o
rvivid-y := drivers/rvivid/rvivid.o $(call objects,pixel h264) $(core-objects)

obj-m += rvivid_sample.o
rvivid_sample-y := drivers/sample/sample.o $(core-objects)

ifdef CONFIG_KUNIT
$(eval $(call crate,tests/kunit/rvivid_kunit,media videobuf))
obj-m += rvivid_kunit.o
rvivid_kunit-y := tests/kunit/rvivid_kunit.o $(core-objects)
endif
