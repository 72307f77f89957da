<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS: be reachable by UDP alone. The empty locator means the usual addresses and port. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="driver_vitals" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
