@class4 @shall
Feature: TP4-12.2.1.1.3 Acknowledgement time
  A bounds the time from the receipt of a TPDU to its acknowledgement. It is the time that the CR or CC announces, or
  else that of the PICS.

  Scenario Outline: <tpdu> is acknowledged within A, on a connection that it <opened>
    Otherwise the stack acknowledges later than it has announced.

    Given the IUT has <opened> a connection
    When the tester sends <tpdu>
    Then the IUT sends an AK with number 1 within A

    @responder
    Examples:
      | id | opened   | tpdu            |
      | 1  | accepted | a DT            |
      | 2  | accepted | a DT with EOT 0 |

    @initiator
    Examples:
      | id | opened    | tpdu            |
      | 3  | initiated | a DT            |
      | 4  | initiated | a DT with EOT 0 |

  Scenario Outline: A second DT does not put the AK off, on a connection that it <opened>
    Otherwise the stack restarts its acknowledgement timer with each DT.

    Given the IUT has <opened> a connection
    When the tester sends a DT
    And 45% of A passes
    And the tester sends a DT
    And 45% of A passes
    And the tester sends a DT
    And 45% of A passes
    Then the IUT has sent an AK that acknowledges DT 0 within A

    @responder
    Examples:
      | id | opened   |
      | 5  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 6  | initiated |

  @expedited
  Scenario Outline: An ED is acknowledged within A, on a connection that it <opened>
    Otherwise the stack acknowledges an ED later than it has announced.

    Given the IUT has <opened> a connection with expedited data
    When the tester sends an ED
    Then the IUT sends an EA within A

    @responder
    Examples:
      | id | opened   |
      | 7  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 8  | initiated |

  Scenario Outline: <which> DT is acknowledged within A, on a connection that it <opened>
    Otherwise the stack acknowledges only its first DT within A.

    Given the IUT has <opened> a connection
    And the tester transfers 3 TSDUs of 4 octets
    When the tester sends a DT with number <number>
    Then the IUT sends an AK with number next within A

    @responder
    Examples:
      | id | opened   | which       | number |
      | 9  | accepted | A later     | 3      |
      | 10 | accepted | A duplicate | 2      |

    @initiator
    Examples:
      | id | opened    | which       | number |
      | 11 | initiated | A later     | 3      |
      | 12 | initiated | A duplicate | 2      |

  Scenario Outline: A DT is acknowledged within A while data waits for credit, on a connection that it <opened>
    Otherwise the stack holds its AK back until it can send a DT.

    Given the IUT has <opened> a connection with credit 0
    And the user sends "a"
    When the tester sends a DT
    Then the IUT sends an AK with number 1 within A

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @id-15 @responder
  Scenario: The DT that completes the handshake is acknowledged within A
    Otherwise the stack acknowledges the third TPDU later than it has announced.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a DT
    Then the IUT sends an AK with number 1 within A

  Scenario Outline: A stream of DTs does not put the AK off, on a connection that it <opened>
    Otherwise the stack restarts a short acknowledgement timer with each DT.

    Given the IUT has <opened> a connection
    When the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    And 16% of A passes
    And the tester sends a DT
    Then the IUT has sent an AK that acknowledges DT 0 within A

    @responder
    Examples:
      | id | opened   |
      | 16 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 17 | initiated |

  Scenario Outline: The AK is not put off when <event>, on a connection that it <opened>
    Otherwise the stack restarts or stops its acknowledgement timer on other traffic.

    Given the IUT has <opened> a connection
    When the tester sends a DT
    And 30% of A passes
    And <event>
    And 30% of A passes
    And <event>
    Then the IUT has sent an AK that acknowledges DT 0 within A

    @responder
    Examples:
      | id | opened   | event                  |
      | 18 | accepted | the tester sends an AK |
      | 19 | accepted | the user sends "a"     |

    @initiator
    Examples:
      | id | opened    | event                  |
      | 20 | initiated | the tester sends an AK |
      | 21 | initiated | the user sends "a"     |

  @expedited
  Scenario Outline: An ED does not put the AK off, on a connection that it <opened>
    Otherwise the stack takes its EA for the acknowledgement of a DT.

    Given the IUT has <opened> a connection with expedited data
    When the tester sends a DT
    And 30% of A passes
    And the tester sends an ED
    Then the IUT has sent an AK that acknowledges DT 0 within A

    @responder
    Examples:
      | id | opened   |
      | 22 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 23 | initiated |
