@class4 @shall @virtual-clock
Feature: TP4-12.2.3.8.1 Window synchronization
  No interval W passes without an AK. W is that of the PICS, or else at most the longer of I and the maximum of Table
  5.5-1.

  Scenario Outline: An idle IUT repeats its AK, on a connection that it <opened>
    Otherwise the stack lets W pass without an AK.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with credit 1
    Then the IUT sends an AK in each of 3 intervals of W

    @responder
    Examples:
      | id | opened   |
      | 1  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 2  | initiated |

  Scenario Outline: The repeated AK is up to date, on a connection that it <opened>
    Otherwise the stack lets W pass without an AK that has its current window.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with credit 1
    And the tester transfers 3 TSDUs of 4 octets
    Then the IUT sends an AK in each of 2 intervals of W

    @responder
    Examples:
      | id | opened   |
      | 3  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 4  | initiated |

  Scenario Outline: A sending IUT repeats its AK, on a connection that it <opened>
    Otherwise the stack restarts W on other TPDUs than its own AKs.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection
    Then the IUT sends an AK in each of 1 intervals of W, while its user sends data

    @responder
    Examples:
      | id | opened   |
      | 5  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 6  | initiated |

  @expedited
  Scenario Outline: An IUT that sends EAs repeats its AK, on a connection that it <opened>
    Otherwise the stack restarts W on an ED or on its EA.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with expedited data
    Then the IUT sends an AK in each of 1 intervals of W, while the tester expedites data

    @responder
    Examples:
      | id | opened   |
      | 7  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 8  | initiated |

  @two-connections
  Scenario Outline: Each of two connections has its AK repeated, on a connection that it <opened>
    Otherwise the stack has one window timer for all its connections.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with credit 1
    And the IUT has <opened> another connection with credit 1
    Then the IUT sends an AK in each of 1 intervals of W
    When the tester turns to the second connection
    Then the IUT sends an AK in each of 1 intervals of W

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |
