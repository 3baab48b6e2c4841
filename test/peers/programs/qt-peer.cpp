// qt-peer PLUGIN INTERFACE: prints each frame as Qt reads it, and sends it back with the next higher id.
#include <QCanBus>
#include <QCoreApplication>
#include <QVariant>
#include <cstdio>

int main(int argc, char **argv) {
  QCoreApplication app(argc, argv);
  QCanBusDevice *device = QCanBus::instance()->createDevice(argv[1], argv[2]);
  if (!device) return 1;
  if (QByteArray(argv[1]) == "virtualcan") device->setConfigurationParameter(QCanBusDevice::CanFdKey, true);
  setvbuf(stdout, nullptr, _IOLBF, 0);
  QObject::connect(device, &QCanBusDevice::stateChanged, [](auto state) {
    if (state == QCanBusDevice::ConnectedState) puts("connected");
  });
  QObject::connect(device, &QCanBusDevice::framesReceived, [device] {
    for (QCanBusFrame frame : device->readAllFrames()) {
      puts(qPrintable(frame.toString()));
      frame.setFrameId(frame.frameId() + 1);
      device->writeFrame(frame);
    }
  });
  return device->connectDevice() ? app.exec() : 1;
}
