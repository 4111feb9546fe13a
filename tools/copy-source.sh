#!/bin/sh
# Copies the checkout to the folder $1, without the gigabytes that R CMD build would copy and drop.
set -eu

rm -rf "$1"
mkdir -p "$1"
tar --create --exclude=./.git --exclude=./build --exclude=./src/rust/target \
  --exclude=node_modules . | tar --extract -C "$1"
