<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS: be reachable by UDP alone. The empty locator means the usual addresses and port. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="driver_vitals" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <!-- For the bursts of a fast replay. Linux caps it at net.core.rmem_max. -->
      <listenSocketBufferSize>4194304</listenSocketBufferSize>
      <!-- A starting node can miss its peers' one reply, and is deaf until they next announce. -->
      <builtin>
        <discovery_config>
          <leaseAnnouncement><sec>0</sec><nanosec>500000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
  <!-- A dropped datagram is sent again after the next heartbeat, by default 3 s later. -->
  <data_writer profile_name="driver_vitals_writer" is_default_profile="true">
    <times>
      <heartbeatPeriod><sec>0</sec><nanosec>100000000</nanosec></heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
