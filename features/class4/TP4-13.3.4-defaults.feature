@class4 @shall
Feature: TP4-13.3.4 Default values of parameters
  Without its parameter the TPDU size is 128 octets, the checksum is in use, and so is expedited data. So a CC may
  leave the options out only if the CR has proposed expedited data.

  Scenario Outline: No size means 128 octets, on a connection that it <opened>
    Otherwise the stack does not take 128 octets as the default size.

    Given the IUT has <opened> a connection with no parameter C0
    When the user sends 1 TSDU of 400 octets
    And the tester acknowledges all that comes
    Then each DT of the IUT fits the agreed size
    And the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   |
      | 1  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 2  | initiated |

  @id-3 @responder
  Scenario: No size in a CR limits the CC
    Otherwise the stack selects more than the default size.

    When the user listens
    And the tester sends a CR with no parameter C0
    Then the IUT sends a CC with size 128

  @id-4 @responder
  Scenario: No options in a CR mean that the checksum is in use
    Otherwise the stack does not take the checksum as in use by default.

    When the user listens
    And the tester sends a CR with no parameter C6
    Then the IUT sends a CC with use of checksum

  @id-5 @expedited @initiator
  Scenario: No options in a CC mean that expedited data is in use
    Otherwise the stack does not take expedited data as in use by default.

    Given the user connects
    And the IUT sends a CR
    Then provided that the IUT has sent a CR with expedited data
    When the tester sends a CC with no parameter C6
    Then the user is told that the connection is open
    When the tester sends an ED with data "a"
    Then the user is given expedited "a"

  @expedited
  Scenario Outline: No options mean that an ED is taken, on a connection that it <opened>
    Otherwise the stack agrees to expedited data by default, and then takes no ED.

    Given the IUT has <opened> a connection with no parameter C6, expedited data
    When the tester sends an ED with data "a"
    Then the IUT sends an EA with number 0
    And the user is given expedited "a"

    @responder
    Examples:
      | id | opened   |
      | 6  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 7  | initiated |

  @expedited
  Scenario Outline: No options mean that an ED can be sent, on a connection that it <opened>
    Otherwise the stack sends expedited data only where a parameter has selected that.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    And the tester sends a DR
    And the IUT has <opened> another connection with no parameter C6, expedited data
    When the user tries to expedite "b"
    Then the IUT sends an ED with data "b"

    @responder
    Examples:
      | id | opened   |
      | 8  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 9  | initiated |

  Scenario Outline: Data flows both ways with <absent>, on a connection that it <opened>
    Otherwise the stack does not keep to the default that was agreed.

    Given the IUT has <opened> a connection with <absent>
    When the tester sends a DT with the agreed size
    Then the user has been given all that the tester sent
    When the user sends 1 TSDU of 1100 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each DT of the IUT fits the agreed size
    And each TPDU of the IUT has the checksum that applies

    @responder
    Examples:
      | id | opened   | absent                                            |
      | 10 | accepted | no parameter C0                                   |
      | 11 | accepted | no parameter C6                                   |
      | 12 | accepted | no parameter C0, no parameter C6, no parameter 85 |

    @initiator
    Examples:
      | id | opened    | absent                                                            |
      | 13 | initiated | no parameter C0                                                   |
      | 14 | initiated | no parameter C6, expedited data                                   |
      | 15 | initiated | no parameter C0, no parameter C6, no parameter 85, expedited data |
