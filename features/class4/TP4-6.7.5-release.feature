@class4 @shall
Feature: TP4-6.7.5 Normal release
  A release is a DR, after which all but a DR or a DC is ignored. A DR is answered by a DC, unless the two collide.

  Scenario Outline: The user releases, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not send a DR with both references.

    Given the IUT has <opened> a connection with <formats> formats
    When the user disconnects
    Then the IUT sends a DR with SRC-REF own

    @responder
    Examples:
      | id | opened   | formats  |
      | 1  | accepted | normal   |
      | 2  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 3  | initiated | normal   |
      | 4  | initiated | extended |

  Scenario Outline: The tester releases, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not confirm a DR and tell its user.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester sends a DR
    Then the IUT sends a DC with SRC-REF own
    And the user is told that the connection is released
    When the tester sends a DT
    Then the user is given nothing
    And the IUT sends no AK

    @responder
    Examples:
      | id | opened   | formats  |
      | 5  | accepted | normal   |
      | 6  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 7  | initiated | normal   |
      | 8  | initiated | extended |

  Scenario Outline: The tester releases with data under way, on a connection that it <opened>
    Otherwise the stack goes on sending after a DR.

    Given the IUT has <opened> a connection
    And T1 has been measured, if the clock is real
    And the user sends "a"
    And the IUT sends a DT
    When the tester sends a DR with reason 0
    Then the IUT sends a DC
    And the user is told that the connection is released
    And the IUT sends no DT or AK for a further T1

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  Scenario Outline: After its DR the IUT ignores <tpdu>, on a connection that it <opened>
    Otherwise the stack acts on a TPDU after its own DR.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    When the tester sends <tpdu>
    Then the user is given nothing
    And the IUT sends no AK or EA or DT

    @responder
    Examples:
      | id | opened   | tpdu  |
      | 11 | accepted | a DT  |
      | 12 | accepted | an ED |

    @initiator
    Examples:
      | id | opened    | tpdu  |
      | 13 | initiated | a DT  |
      | 14 | initiated | an ED |

  Scenario Outline: After its DR the IUT repeats no DT, on a connection that it <opened>
    Otherwise the stack goes on sending after its own DR.

    Given the IUT has <opened> a connection
    And T1 has been measured, if the clock is real
    And the user sends "a"
    And the IUT sends a DT
    And the user disconnects
    Then provided that the IUT sends a DR
    When the tester sends an AK with number edge, credit 15
    Then the IUT sends no DT or AK for a further T1

    @responder
    Examples:
      | id | opened   |
      | 15 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 16 | initiated |

  @id-17 @initiator
  Scenario: The user releases before the CC
    Otherwise the stack leaves a connection open that its user has released.

    Given the user connects
    And the IUT sends a CR
    When the user disconnects
    And the tester sends a CC
    Then the IUT has sent a DR
    And the user is not told that the connection is open
    And the IUT sends no AK

  @id-18 @responder
  Scenario: A DR answers the CC
    Otherwise the stack does not release a connection that is half open.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a DR
    Then the IUT sends a DC
    And the IUT sends no CC for a further T1
    And the user is not told that the connection is open

  @id-19 @responder
  Scenario: A DR with DST-REF 0 is confirmed
    Otherwise the stack does not answer a DR with a DC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a DR with DST-REF 0
    Then the IUT sends a DC

  Scenario Outline: Two DRs collide, on a connection that it <opened>
    Otherwise the stack goes on repeating its DR after a collision.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    When the tester sends a DR
    Then the IUT sends no DR for a further T1

    @responder
    Examples:
      | id | opened   |
      | 20 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 21 | initiated |

  @two-connections
  Scenario Outline: The release of one connection leaves another open, on a connection that it <opened>
    Otherwise the stack ends other connections with the one that is released.

    Given the IUT has <opened> a connection
    And the IUT has <opened> another connection
    When the tester sends a DR
    Then the IUT sends a DC
    When the tester turns to the first connection
    And the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 22 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 23 | initiated |

  @id-24 @initiator
  Scenario: After its DR the IUT does not acknowledge a duplicate CC
    Otherwise the stack acts on a CC after its own DR.

    Given the IUT has initiated a connection
    And the user disconnects
    And the IUT sends a DR
    When the tester sends a CC
    Then the IUT sends no AK
